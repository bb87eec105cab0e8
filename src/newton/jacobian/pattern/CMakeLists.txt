target_sources(n3p_newton3p_objects PRIVATE colouring.c sparsity.c)
