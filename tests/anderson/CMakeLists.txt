n3p_add_test(anderson_published SOURCES test_published.c LIBRARIES newton3p::problems_static)
n3p_add_test(anderson_verdicts SOURCES test_verdicts.c LIBRARIES newton3p::newton3p_static)
target_include_directories(test_anderson_verdicts PRIVATE ${PROJECT_SOURCE_DIR}/problems)
n3p_add_test(anderson_faults COUNT_ALLOCATIONS SOURCES test_faults.c
  LIBRARIES newton3p::newton3p_static)
