/* .npy, gzip, the formats that are only named, and the writers. with_numpy.sh has NumPy's own
 * files. */
#include "reading.h"

#include <float.h>
#include <stdlib.h>

static file_content npy(const char *type, const char *order, const char *shape, file_content values)
{
    static char bytes[512];
    const int length = snprintf(
        bytes + 10, 200, "{'descr': %s, 'fortran_order': %s, 'shape': %s}\n", type, order, shape);
    memcpy(bytes, (char[]){'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, (char)length, 0}, 10);
    memcpy(bytes + 10 + length, values.bytes, values.size);
    return (file_content){bytes, 10 + (size_t)length + values.size};
}

static void npy_is_read_in_either_order(void **state)
{
    (void)state;
    const file_content six = LITERAL("\1\2\3\4\5\xFF");
    assert_read_as(npy("'|i1'", "True", "(3, 2)", six), demands_for(3), 3, 2,
                   (double[]){1, 2, 3, 4, 5, -1});
    assert_read_as(npy("'|u1'", "False", "(3L, 2L)", six), demands_for(3), 3, 2,
                   (double[]){1, 3, 5, 2, 4, 255});
    assert_read_as(npy("'>i2'", "False", "(1, 3)", six), demands_for(3), 3, 1,
                   (double[]){0x102, 0x304, 0x5FF});
    assert_read_as(npy("'<i8'", "False", "()", LITERAL("\0\0\0\0\0\0\0\x80")), demands_for(0), 1, 1,
                   (double[]){-0x1p63});
    assert_read_as(npy("'<f2'", "False", "(3,)", LITERAL("\0\x3C\1\0\xFF\xFB")), demands_for(3), 3,
                   1, (double[]){1, 0x1p-24, -65504});
}

static void faults_in_npy_are_named(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"'<c16'", "False", "(2, 2)", "complex"},
        {"'|O'", "False", "()", "scipy.io.mmwrite"},
        {"'<U5'", "False", "(2, 2)", "type is '<U5'"},
        {"'<f16'", "False", "(2, 2)", "astype(float)"},
        {"[('a', '<f8')]", "False", "(2,)", "named fields"},
        {"'<f8'", "Maybe", "(2, 2)", "damaged"},
        {"'<f8'", "False", "(2 2)", "damaged"},
        {"'<f8'", "False", "(-2, -2)", "damaged"},
        {"'<f8'", "False", "(2, 2, 2)", "3 dimensions"},
        {"'<f8'", "False", "(0, 0)", "at least one row"},
        {"'<f8'", "False", "(2,)", "2 x 1, not square"},
        {"'<f8'", "False", "(4294967296, 4294967296)", "GB of memory"},
        {"'<i4'", "False", "(2, 2)", "ends after 2 of 4 entries"},
        {"'|u1'", "False", "(2, 2)", "more data after the array"},
        {"'<f2'", "False", "(2, 2)", "entry [0, 1] is nan"},
        {"'<f2'", "True", "(2, 2)", "entry [1, 0] is nan"},
    };
    const file_content values = LITERAL("\0\0\1\x7C\0\0\0\0");
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_read_refused(npy(cases[k][0], cases[k][1], cases[k][2], values), demands_for(0), 0,
                            cases[k][3]);
    file_content cut = npy("'<i2'", "False", "(2, 2)", values);
    while (--cut.size >= 6)
        assert_read_refused(cut, demands_for(0), 0, "truncated");
}

static void other_formats_are_named(void **state)
{
    (void)state;
#define ZIP(length, name) LITERAL("PK\3\4......................" length "\0\0\0" name)
    const struct {
        file_content file;
        const char *advice;
    } cases[] = {
        {LITERAL("MATLAB 5.0 MAT-file, Platform"), "writematrix"},
        {ZIP("\5", "A.npy"), "NumPy .npz"},
        {ZIP("\13", "indices.npy"), "load_npz"},
        {ZIP("\23", "[Content_Types].xml"), ".xlsx"},
        {ZIP("\5", "A.csv.xml"), "zip archive"},
        {LITERAL("\x11\x03\x9A\x07\x1C\x52\xF0\x3F"), "tofile"},
        {LITERAL("BZh91AY&SY"), "bzip2 -dc"},
        {LITERAL("X\n\0\0\0\3"), "write.csv"},
        {LITERAL("<!DOCTYPE html>\n"), "web page"},
        {LITERAL("[[1, 2], [3, 4]]\n"), "JSON"},
        {LITERAL("Title\n   4 1 1 2\nRUA             2 2 4\n"), "Harwell-Boeing"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_read_refused(cases[k].file, demands_for(0), 0, cases[k].advice);
    char tar[1024] = "A.mtx";
    memcpy(tar + 257, "ustar", 6);
    assert_read_refused((file_content){tar, sizeof tar}, demands_for(0), 0, "tar xf");
}

static void written_values_read_back_bit_for_bit(void **state)
{
    (void)state;
    enum { ROWS = 50, COLUMNS = 40 };
    double entries[ROWS * COLUMNS] = {DBL_MAX, -DBL_MIN, DBL_TRUE_MIN, -0.0, 0.1};
    uint64_t bits = 1;
    for (size_t k = 5; k < COUNT_OF(entries); k += isfinite(entries[k]) != 0) {
        bits = bits * 6364136223846793005U + 1442695040888963407U;
        memcpy(&entries[k], &bits, sizeof bits);
    }
    static const char *const paths[] = {"x.mtx", "x.npy", "x.csv"};
    for (size_t k = 0; k < COUNT_OF(paths); k++) {
        char *bytes = NULL;
        size_t size = 0;
        FILE *stream = open_memstream(&bytes, &size);
        assert_non_null(stream);
        matrix_file_write(stream, format_for_path(paths[k]),
                          &(stored_matrix){ROWS, COLUMNS, .entries = entries}, false);
        fclose(stream);
        stored_matrix again;
        read_report report;
        assert_true(read_content((file_content){bytes, size}, demands_for(ROWS), &again, &report));
        assert_int_equal(report.format, k);
        assert_int_equal(again.columns, COLUMNS);
        assert_memory_equal(again.entries, entries, sizeof entries);
        matrix_free(&again);
        free(bytes);
    }
}

#ifdef N3P_WITH_ZLIB

#include <zlib.h>

static unsigned char packed[1 << 16];

/* Appends a member that holds the text so many times, and returns the file so far. */
static file_content gzip(size_t start, file_content text, size_t copies)
{
    z_stream z = {.next_out = packed + start, .avail_out = (uInt)(sizeof packed - start)};
    assert_int_equal(deflateInit2(&z, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    unsigned char input[256];
    memcpy(input, text.bytes, text.size);
    while (copies-- > 0) {
        z.next_in = input;
        z.avail_in = (uInt)text.size;
        assert_int_equal(deflate(&z, copies > 0 ? Z_NO_FLUSH : Z_FINISH),
                         copies > 0 ? Z_OK : Z_STREAM_END);
    }
    deflateEnd(&z);
    return (file_content){(const char *)packed, start + z.total_out};
}

static void gzip_is_read_and_checked(void **state)
{
    (void)state;
    const double expected[] = {1, 3, 2, 4};
    assert_read_as(gzip(0, npy("'|i1'", "False", "(2, 2)", LITERAL("\1\2\3\4")), 1), demands_for(0),
                   2, 2, expected);
    const size_t comments = gzip(0, TEXT("# more than a buffer of these\n"), 5000).size;
    file_content file = gzip(gzip(comments, TEXT("1,2\n3"), 1).size, TEXT(",4\n"), 1);
    memset(packed + file.size, 0, 10);
    file.size += 10;
    assert_read_as(file, demands_for(0), 2, 2, expected);

    file = gzip(0, TEXT("1,2\n3,4\n"), 1);
    for (size_t size = 2; size < file.size; size++)
        assert_read_refused((file_content){file.bytes, size}, demands_for(0), 0, "cut short");
    packed[file.size - 6] ^= 1;
    assert_read_refused(file, demands_for(0), 0, "damaged");
}

static void limits_hold_after_decompression(void **state)
{
    (void)state;
    const matrix_demands small = {0, 8, .memory = 1e6};
    assert_read_refused(gzip(0, TEXT("0,0,0,0,0,0,0,0,"), 20000), small, 1, "line is longer");
    assert_read_refused(gzip(0, TEXT("5,7\n"), 200000), small, 100005, "the table goes on");
    assert_read_refused(gzip(0, npy("'<f8'", "True", "(400, 400)", TEXT("")), 1), small, 0,
                        "GB of memory");
}

#else

static void gzip_is_named(void **state)
{
    (void)state;
    assert_read_refused(LITERAL("\x1F\x8B\x08"), demands_for(0), 0, "gunzip");
}

#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(npy_is_read_in_either_order),
        cmocka_unit_test(faults_in_npy_are_named),
        cmocka_unit_test(other_formats_are_named),
        cmocka_unit_test(written_values_read_back_bit_for_bit),
#ifdef N3P_WITH_ZLIB
        cmocka_unit_test(gzip_is_read_and_checked),
        cmocka_unit_test(limits_hold_after_decompression),
#else
        cmocka_unit_test(gzip_is_named),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
