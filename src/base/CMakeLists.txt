n3p_add_part(base
  SOURCES
    clock.c environment.c gram_schmidt.c memory.c message.c scaling.c stack.c threads.c
    typed_vector.c vector.c
  USES openmp threads)
