target_sources(n3p_newton3p_objects PRIVATE checker.c claim.c comparison.c coverage.c ladder.c)
