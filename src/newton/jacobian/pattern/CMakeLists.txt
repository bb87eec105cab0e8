target_sources(n3p_newton3p_objects PRIVATE
  candidates.c colouring.c discovery.c find.c locality.c plan.c prober.c sparsity.c subject.c
  survey.c)
