target_sources(n3p_newton3p_objects PRIVATE
  anderson.c arguments.c history.c mixer.c scales.c stopping.c)
