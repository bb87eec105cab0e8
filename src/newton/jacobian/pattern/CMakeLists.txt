target_sources(n3p_newton3p_objects PRIVATE
  candidates.c colouring.c discovery.c locality.c plan.c prober.c sparsity.c survey.c)
