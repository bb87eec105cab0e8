n3p_add_test(problems SOURCES test_problems.c LIBRARIES newton3p::problems_static
  COUNT_ALLOCATIONS)
n3p_add_test(models SOURCES test_models.c LIBRARIES n3p_judge COUNT_ALLOCATIONS)
n3p_add_test(pde SOURCES test_pde.c LIBRARIES newton3p::problems_static COUNT_ALLOCATIONS)
n3p_add_test(pde_jacobians SOURCES test_pde_jacobians.c LIBRARIES newton3p::problems_static
  COUNT_ALLOCATIONS)
n3p_add_test(pde_roots SOURCES test_pde_roots.c LIBRARIES newton3p::problems_static)
