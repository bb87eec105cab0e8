/* newton3p solve: the linear layer on files. */
#include "commands.h"
#include "linear_options.h"
#include "linear_solve.h"
#include "progress.h"
#include "storage.h"
#include "support/complain.h"
#include "support/output_file.h"
#include "support/plot.h"
#include "support/stopwatch.h"
#include "system_files.h"

#include <string.h>

static const char description[] =
    "Solves A x = b to the accuracy of double precision. A file may be Matrix Market, NumPy's\n"
    ".npy, or a table of numbers such as CSV, with or without gzip; '-' is standard input.\n"
    "b may have many columns. Without it, b is A times all ones, and the error is printed too.\n";

typedef struct {
    system_files files;
    const char *output_path, *plot_path;
    n3p_linear_options options;
    storage_kind storage;
} request;

static arguments_outcome parse(int argc, char **argv, request *r)
{
    static const choice doubts[] = {
        {"labels", DOUBT_MEANS_LABELS}, {"data", DOUBT_MEANS_DATA}, {0}};
    static const choice marks[] = {{"point", DECIMAL_POINT}, {"comma", DECIMAL_COMMA}, {0}};
    static const choice kinds[] = {{"auto", STORAGE_AUTO},
                                   {"dense", STORAGE_DENSE},
                                   {"banded", STORAGE_BANDED},
                                   {"sparse", STORAGE_SPARSE},
                                   {0}};
    system_files *files = &r->files;
    bool positive_definite = false;
    const option own[] = {
        {"--output", "FILE",
         "write x there, as .npy, .csv or Matrix Market; '-' is standard output", "-o",
         .text = &r->output_path},
        {"--transpose", .help = "solve with the transpose of A", .flag = &files->transpose},
        {"--positive-definite", .help = "use Cholesky's factorization", .flag = &positive_definite},
        {"--storage", .help = "how to hold and factor A; by default, the cheapest way",
         .chosen = &r->storage, .choices = kinds},
        {"--first", .help = "what a table's first row or column is, where it could be either",
         .chosen = &files->demands.labels, .choices = doubts},
        {"--decimal", .help = "the decimal mark in tables, where it does not show",
         .chosen = &files->demands.decimal, .choices = marks},
        {0}};
    const option_group method = method_options(&r->options);
    const option_group refinement = refinement_options(&r->options);
    const option_group common = common_options(&r->options, &r->plot_path);
    const syntax grammar = {"newton3p solve", "A [b]", description, 2,
                            .options = {own, method.list, refinement.list, common.list}};
    operand_list paths;
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, &paths);
    if (outcome != ARGUMENTS_ACCEPTED)
        return outcome;
    if (paths.count == 0) {
        complain("solve needs a matrix file; see 'newton3p solve --help'");
        return ARGUMENTS_REFUSED;
    }
    files->matrix_path = paths.words[0];
    files->rhs_path = paths.count > 1 ? paths.words[1] : NULL;
    if (is_standard_stream(files->matrix_path) && is_standard_stream(files->rhs_path)) {
        complain("only one of A and b can come from standard input");
        return ARGUMENTS_REFUSED;
    }
    if (positive_definite)
        r->options.structure = N3P_POSITIVE_DEFINITE;
    files->demands.bytes_per_entry = sizeof(double) + factor_bytes(r->options.factor_precision);
    files->demands.may_stay_sparse = r->storage != STORAGE_DENSE;
    return ARGUMENTS_ACCEPTED;
}

static bool check_outputs(const request *r)
{
    const char *const outputs[] = {r->output_path, r->plot_path};
    for (size_t k = 0; k < COUNT_OF(outputs); k++)
        if (!output_spares_input(outputs[k], r->files.matrix_path) ||
            !output_spares_input(outputs[k], r->files.rhs_path))
            return false;
    return outputs_differ(r->output_path, r->plot_path) && output_file_check(r->output_path) &&
           plot_check(r->plot_path);
}

static bool report(const request *r, const linear_result *result)
{
    const char *path = r->files.matrix_path;
    const char *folder_end = strrchr(path, '/');
    char title[384];
    const int length = snprintf(title, sizeof title, "%.255s, n = %zu",
                                folder_end ? folder_end + 1 : input_name(path), r->files.A.rows);
    if (r->files.B.columns > 1)
        snprintf(title + length, sizeof title - (size_t)length, ", %zu right-hand sides",
                 r->files.B.columns);
    const bool taken =
        goes_to_standard_output(r->output_path) || goes_to_standard_output(r->plot_path);
    return report_linear_result(taken ? stderr : stdout, title, result, r->plot_path);
}

static void solve_as_stored(request *r, storage *held, linear_result *result)
{
    system_files *files = &r->files;
    progress_show("A x = b: analysing");
    const double start = wall_seconds();
    const n3p_status status =
        storage_choose(held, &files->A, r->storage, &r->options, files->demands.memory);
    const double analysis_seconds = wall_seconds() - start;
    if (status != N3P_OK) {
        progress_clear();
        *result = (linear_result){.report.status = status};
        memcpy(result->report.message, held->message, sizeof held->message);
        return;
    }
    const linear_system system = {.n = files->A.rows,
                                  .nrhs = files->B.columns,
                                  .A = held->values,
                                  .lu = held->lu,
                                  .lda = held->leading,
                                  .transpose = files->transpose ? N3P_TRANSPOSE : N3P_NO_TRANSPOSE,
                                  .B = files->B.entries,
                                  .X = files->X.entries,
                                  .solution_is_ones = !files->rhs_path};
    solve_linear_system(&system, &r->options, "A x = b", true, result);
    result->factor_seconds += analysis_seconds;
    result->storage = held->description;
}

static exit_status run(request *r)
{
    const system_files *files = &r->files;
    storage held;
    linear_result result;
    solve_as_stored(r, &held, &result);
    storage_free(&held);
    count_as_the_file_does(files, result.report.message);
    result.inputs[0] = files->matrix_file.description;
    result.inputs[1] = files->rhs_path ? files->rhs_file.description : NULL;

    const bool converged = result.report.status == N3P_OK;
    const bool written =
        !r->output_path || !converged || system_write_solution(files, r->output_path);
    const bool plotted = report(r, &result);
    if (result.nearly_singular)
        complain("warning: A is singular to double precision, so x may have no correct digits");
    if (r->output_path && !converged)
        complain("x was not written to %s", r->output_path);
    if (!written || !plotted || is_refusal(result.report.status))
        return REFUSED;
    return converged ? DONE : NOT_SOLVED;
}

exit_status solve_command(int argc, char **argv)
{
    request r = {.options = n3p_default_linear_options()};
    const arguments_outcome outcome = parse(argc, argv, &r);
    if (outcome != ARGUMENTS_ACCEPTED)
        return exit_after_arguments(outcome);
    if (!linear_options_check(&r.options) || !check_outputs(&r))
        return REFUSED;
    const exit_status status = system_read(&r.files) ? run(&r) : REFUSED;
    system_free(&r.files);
    return status;
}
