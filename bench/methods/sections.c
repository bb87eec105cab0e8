/* Each peer's settings are the fastest found with --try. */
#include "sections.h"

/* Full steps, with the first Jacobian's preconditioner kept for all of them. That beats a new
 * factorization for each step several times over. */
#define SNES "petsc -snes_linesearch_type basic -snes_lag_preconditioner -2 "
#define SNES_WITH(preconditioner) SNES "-snes_ksp_ew -pc_type " preconditioner
#define SNES_LU(package) SNES_WITH("lu -pc_factor_mat_solver_type " package)

#define SUPERLU SNES_LU("superlu -mat_superlu_colperm MMD_AT_PLUS_A -mat_superlu_symmetricmode")
#define UMFPACK SNES_LU("umfpack -mat_umfpack_irstep 0")
#define MUMPS SNES_LU("mumps -mat_mumps_icntl_7 2 -one_blas_thread")
#define CHOLMOD SNES_WITH("cholesky -pc_factor_mat_solver_type cholmod -ksp_type cg")
#define CG_WITH_HYPRE SNES "-ksp_rtol 1e-2 -ksp_type cg -pc_type hypre"
#define CHORD_ON_KLU "kinsol klu setups=100 full-steps"

/* clang-format off */
#define FROM_F_ALONE                                                                               \
    {.label = "newton3p, F alone", .solver = "newton3p"},                                          \
    {.label = "newton3p, F alone, stopped like a peer", .solver = "newton3p watched"}
#define ENTRANT(name, words) {.label = (name), .solver = (words)}
#define DENSE(problem, n, value) {.kind = (problem), .size = (n), .parameter = (value)}
#define BRATU_IN(axes, side, lambda)                                                               \
    {.kind = BRATU, .dimensions = (axes), .size = (side), .parameter = (lambda)}

const section sections[] = {
    {.name = "heq",
     .title = "The H-equation",
     .workloads = {DENSE(H_EQUATION, 4096, 0.99), DENSE(H_EQUATION, 4096, 0.9999)},
     .entrants = {FROM_F_ALONE,
                  ENTRANT("newton3p, told GMRES", "newton3p gmres"),
                  ENTRANT("newton3p, Anderson", "newton3p anderson"),
                  ENTRANT("KINSOL, GMRES", "kinsol gmres basis=30 eta=0.01 full-steps"),
                  ENTRANT("KINSOL, GMRES, default forcing", "kinsol gmres basis=30"),
                  ENTRANT("KINSOL, Anderson(1)", "kinsol anderson basis=1")}},

    {.name = "heq-large",
     .title = "The H-equation, up to a million unknowns",
     .workloads = {DENSE(H_EQUATION, 1 << 17, 0.99), DENSE(H_EQUATION, 1 << 20, 0.99),
                   DENSE(H_EQUATION, 1 << 17, 0.9999), DENSE(H_EQUATION, 1 << 20, 0.9999)},
     .entrants = {ENTRANT("newton3p, F alone", "newton3p"),
                  ENTRANT("KINSOL, GMRES", "kinsol gmres basis=10 eta=0.01 full-steps")},
     .shows_growth = true},

    {.name = "skew-cubic",
     .title = "Skew-cubic",
     .workloads = {DENSE(SKEW_CUBIC, 1000, 25), DENSE(SKEW_CUBIC, 4096, 25)},
     .entrants = {FROM_F_ALONE,
                  ENTRANT("KINSOL, GMRES", "kinsol gmres basis=30 restarts=10 eta=0.3"),
                  ENTRANT("KINSOL, Anderson(30)", "kinsol anderson basis=30 damping=0.02"),
                  {"KINSOL, dense", "kinsol dense", .largest_size = 1000},
                  {"MINPACK", "minpack", .largest_size = 1000}}},

    {.name = "stall",
     .title = "Skew-cubic with a large skew part, on which Krylov methods stall",
     .workloads = {DENSE(SKEW_CUBIC, 1000, 1e3), DENSE(SKEW_CUBIC, 1000, 1e4)},
     .entrants = {FROM_F_ALONE,
                  ENTRANT("MINPACK", "minpack"),
                  ENTRANT("KINSOL, dense", "kinsol dense"),
                  ENTRANT("KINSOL, dense, chord steps", "kinsol dense setups=1000 full-steps"),
                  ENTRANT("KINSOL, GMRES", "kinsol gmres basis=1000")}},

    {.name = "bratu-1d",
     .title = "Bratu's problem in one dimension",
     .workloads = {BRATU_IN(1, 4096, 3), BRATU_IN(1, 40000, 3)},
     .entrants = {FROM_F_ALONE,
                  ENTRANT("newton3p, band and values", "newton3p band"),
                  ENTRANT("KINSOL, band and values", "kinsol band setups=1 full-steps"),
                  ENTRANT("KINSOL, band", "kinsol band differences setups=1 full-steps")}},

    {.name = "bratu-2d-values",
     .title = "Bratu's problem in two dimensions, with the Jacobian's values",
     .workloads = {BRATU_IN(2, 500, 6)},
     .entrants = {ENTRANT("newton3p, values", "newton3p values"),
                  ENTRANT("KINSOL, KLU, chord steps", CHORD_ON_KLU),
                  ENTRANT("PETSc, own LU", SNES_LU("petsc")),
                  ENTRANT("PETSc, SuperLU", SUPERLU),
                  ENTRANT("PETSc, UMFPACK", UMFPACK),
                  ENTRANT("PETSc, MUMPS", MUMPS),
                  ENTRANT("PETSc, CHOLMOD's Cholesky", CHOLMOD),
                  ENTRANT("PETSc, hypre's multigrid", CG_WITH_HYPRE)}},

    {.name = "bratu-2d",
     .title = "Bratu's problem in two dimensions, with the values for the peers alone",
     .workloads = {BRATU_IN(2, 500, 6),
                   {.kind = BRATU, .dimensions = 2, .size = 500, .parameter = 6, .shuffled = true}},
     .entrants = {ENTRANT("newton3p, F alone", "newton3p"),
                  ENTRANT("KINSOL, KLU, chord steps", CHORD_ON_KLU),
                  ENTRANT("PETSc, SuperLU", SUPERLU),
                  ENTRANT("PETSc, hypre's multigrid", CG_WITH_HYPRE)}},

    {.name = "bratu-2d-large",
     .title = "Bratu's problem in two dimensions, up to a million unknowns",
     .workloads = {BRATU_IN(2, 500, 6), BRATU_IN(2, 1000, 6)},
     .entrants = {ENTRANT("newton3p, F alone", "newton3p"),
                  ENTRANT("newton3p, one sparse linear solve", "sparse-lu"),
                  ENTRANT("PETSc, SuperLU", SUPERLU),
                  ENTRANT("PETSc, hypre's multigrid", CG_WITH_HYPRE)},
     .shows_growth = true},

    {.name = "bratu-3d",
     .title = "Bratu's problem in three dimensions",
     .workloads = {BRATU_IN(3, 36, 6)},
     .entrants = {FROM_F_ALONE,
                  ENTRANT("KINSOL, CG, F alone", "kinsol cg basis=500 full-steps"),
                  ENTRANT("KINSOL, BiCGSTAB, F alone", "kinsol bicgstab basis=500 full-steps"),
                  ENTRANT("PETSc, CG with SSOR",
                          SNES_WITH("eisenstat -pc_eisenstat_omega 1.7 -ksp_type cg")),
                  ENTRANT("PETSc, MUMPS", SNES_LU("mumps")),
                  ENTRANT("PETSc, ML's multigrid", SNES_WITH("ml -ksp_type cg"))}},

    {.name = "brusselator",
     .title = "The Brusselator, with the values for the peers alone",
     .workloads = {{.kind = BRUSSELATOR, .size = 256}},
     .entrants = {ENTRANT("newton3p, F alone", "newton3p"),
                  ENTRANT("KINSOL, KLU, chord steps", CHORD_ON_KLU),
                  ENTRANT("PETSc, UMFPACK", UMFPACK),
                  ENTRANT("PETSc, MUMPS", MUMPS),
                  ENTRANT("PETSc, hypre's multigrid", SNES_WITH("hypre"))}},

    {0}};
/* clang-format on */
