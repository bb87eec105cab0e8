set(kernels kernels/portable.c kernels/select.c)
# Only these files may hold instructions that a CPU can lack; select.c picks among them at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND kernels kernels/avx2.c kernels/avx512.c)
  set_source_files_properties(kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-mf16c")
  set_source_files_properties(kernels/avx512.c PROPERTIES COMPILE_OPTIONS
    "-mavx512f;-mavx512bw;-mavx512dq;-mavx512vl;-mavx512vnni;-mfma;-mf16c")
  set_source_files_properties(kernels/select.c PROPERTIES COMPILE_DEFINITIONS N3P_X86_KERNELS)
  # binutils knows AVX-VNNI from 2.36, and clang from 12.
  include(CheckCSourceCompiles)
  check_c_source_compiles([[
    int main(void) { __asm__("%{vex%} vpdpwssd %%ymm2, %%ymm1, %%ymm0" ::: "xmm0"); return 0; }
    ]] N3P_ASSEMBLES_AVX_VNNI)
  if(N3P_ASSEMBLES_AVX_VNNI)
    set_property(SOURCE kernels/avx2.c kernels/select.c
      APPEND PROPERTY COMPILE_DEFINITIONS N3P_AVX_VNNI_KERNEL)
  endif()
endif()

set(sparse sparse/pattern.c sparse/sparse.c)
set(sparse_uses "")
if(N3P_WITH_SUPERLU)
  list(APPEND sparse sparse/dissection.c sparse/elimination.c sparse/factors.c sparse/fill.c
    sparse/graph.c sparse/ordering.c sparse/sparse_operator.c sparse/substitution.c
    sparse/superlu.c sparse/update.c)
  set(sparse_uses superlu)
endif()

n3p_add_part(krylov SOURCES iterate/bicgstab.c iterate/conjugate_residual.c iterate/gmres.c)

n3p_add_library(linear
  SOURCES
    ${kernels}
    alloc.c api.c arguments.c error.c names.c status.c
    escalation.c estimate.c handle.c options.c parts.c refactor.c report.c singularity.c solve.c
    iterate/accuracy.c iterate/block.c iterate/correction.c iterate/refine.c iterate/stopping.c
    iterate/system.c
    dense/blas.c dense/costs.c dense/dense.c dense/multiply.c dense/norms.c dense/scaling.c
    dense/factor_16_bit.c dense/factor_lapack.c dense/factors.c dense/panel.c dense/pivots.c
    dense/apply.c dense/substitution.c dense/substitution_emulated.c dense/tiny.c
    entries.c banded/band_lu.c banded/banded.c user/user.c
    ${sparse}
  HOLDS base krylov
  USES lapack openmp threads ${sparse_uses})
