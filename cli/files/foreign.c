/* Files that people have and that newton3p does not read, known by their first bytes. */
#include "formats.h"

#include <ctype.h>
#include <string.h>

#define AT(offset, bytes) offset, sizeof(bytes) - 1, bytes
#define SAVE_AS_CSV "save the sheet as CSV"

static const char tar[] =
    "this is a tar archive; unpack it with 'tar xf', and name the file inside";
static const char matlab[] =
    "this is a MATLAB .mat file; in MATLAB, write the matrix with writematrix(full(A), 'A.csv'), "
    "or in Python with scipy.io.mmwrite('A.mtx', scipy.io.loadmat(file)['A'])";
static const char r_data[] = "this is R's own format; load it in R, and use write.csv(A, 'A.csv')";
static const char pickle[] =
    "this is a Python pickle; load it in Python, and use numpy.save('A.npy', A)";
static const char data_frame[] = "this is a Parquet or Arrow table; load it with pandas, and use "
                                 "numpy.save('A.npy', table.to_numpy())";
static const char markup[] = "this is a web page or XML, as a failed download leaves; fetch the "
                             "file again, or save the table as CSV";
static const char nested_list[] = "this is JSON or a printed array; write the matrix with "
                                  "numpy.savetxt, or with one row to a line and no brackets";

static const struct {
    size_t offset, length;
    const char *bytes, *advice;
} signatures[] = {
    {AT(257, "ustar\0"), tar},
    {AT(257, "ustar  \0"), tar},
    {AT(0, "MATLAB 5.0 MAT-file"), matlab},
    {AT(0, "MATLAB 7.3 MAT-file"), matlab},
    {AT(0, "Octave-1-"), "this is Octave's binary format; use dlmwrite('A.csv', full(A), "
                         "'precision', 17) in Octave"},
    {AT(0, "\x89HDF\r\n"), "this is an HDF5 file; in Python, use "
                           "numpy.save('A.npy', h5py.File(file)['A'])"},
    {AT(0, "\xD0\xCF\x11\xE0"), "this is an Excel .xls workbook; " SAVE_AS_CSV},
    {AT(0, "\x1F\x8B"), "this is gzip inside gzip; unpack it once with gunzip"},
    {AT(4, "1AY&SY"), "this is compressed by bzip2; pipe it in by 'bzip2 -dc', and name it '-'"},
    {AT(0, "\3757zXZ"), "this is compressed by xz; pipe it in by 'xz -dc', and name it '-'"},
    {AT(0, "\x28\xB5\x2F\xFD"),
     "this is compressed by zstd; pipe it in by 'zstd -dc', and name it '-'"},
    {AT(0, "7z\xBC\xAF"), "this is a 7-Zip archive; unpack it, and name the file inside"},
    {AT(0, "X\n\0\0\0"), r_data},
    {AT(0, "RDX2\n"), r_data},
    {AT(0, "RDX3\n"), r_data},
    {AT(0, "\x80\x02"), pickle},
    {AT(0, "\x80\x03"), pickle},
    {AT(0, "\x80\x04"), pickle},
    {AT(0, "\x80\x05"), pickle},
    {AT(0, "PAR1\x15"), data_frame},
    {AT(0, "ARROW1\0"), data_frame},
    {AT(0, "\0\x12\x7B"), "this is PETSc's binary format; view the matrix with "
                          "PETSC_VIEWER_ASCII_MATRIXMARKET instead"},
    {AT(0, "%PDF-"), "this is a PDF document; copy the table to a spreadsheet, and " SAVE_AS_CSV},
    {AT(0, "<?xml"), markup},
    {AT(0, "<!DOCTYPE"), markup},
    {AT(0, "<!doctype"), markup},
    {AT(0, "<html"), markup},
    {AT(0, "[["), nested_list},
    {AT(0, "[\n"), nested_list},
    {AT(0, "{\""), nested_list},
    {AT(0, "{\n"), nested_list},
    {AT(0, "{{"), nested_list},
};

static bool holds(const unsigned char *head, size_t size, const char *text)
{
    const size_t length = strlen(text);
    for (size_t k = 0; k + length <= size; k++)
        if (memcmp(head + k, text, length) == 0)
            return true;
    return false;
}

/* The first member's name, which follows 30 bytes of header, tells what wrote the archive. */
static const char *zip_archive(const unsigned char *head, size_t size)
{
    enum { NAME_LENGTH = 26, NAME = 30 };
    const size_t length = size > NAME ? head[NAME_LENGTH] : 0;
    const size_t end = NAME + length < size ? NAME + length : size;
    if (holds(head, end, "indices.npy") || holds(head, end, "row.npy"))
        return "this is a SciPy sparse .npz archive; in Python, use "
               "scipy.io.mmwrite('A.mtx', scipy.sparse.load_npz(file))";
    if (holds(head, end, ".npy"))
        return "this is a NumPy .npz archive; unzip it, and name one of the .npy files inside";
    if (holds(head, end, ".xml") || holds(head, end, "_rels") || holds(head, end, "xl/"))
        return "this is an Excel .xlsx workbook; " SAVE_AS_CSV;
    if (holds(head, end, "mimetype"))
        return "this is an OpenDocument .ods spreadsheet; " SAVE_AS_CSV;
    return "this is a zip archive; unzip it, and name the file inside";
}

static bool is_one_of(unsigned char c, const char *letters)
{
    return c != 0 && strchr(letters, tolower(c));
}

/* The third line starts with a type such as RUA, and blanks up to the size. */
static bool is_harwell_boeing(const unsigned char *head, size_t size)
{
    size_t k = 0;
    for (size_t lines = 0; k < size && lines < 2; k++)
        lines += head[k] == '\n';
    return k + 14 <= size && is_one_of(head[k], "rcpiq") && is_one_of(head[k + 1], "suhzr") &&
           is_one_of(head[k + 2], "ae") && memcmp(head + k + 3, "           ", 11) == 0;
}

/* Text has few control characters, unless it is UTF-16. */
static bool is_raw_binary(const unsigned char *head, size_t size)
{
    size_t controls = 0;
    for (size_t k = 0; k < size; k++)
        controls += head[k] != 0 && head[k] < ' ' && !isspace(head[k]);
    return controls > 2 + size / 32 && head[0] < 0xFE;
}

const char *foreign_format(const unsigned char *head, size_t size)
{
    if (size >= 4 && memcmp(head, "PK\3\4", 4) == 0)
        return zip_archive(head, size);
    for (size_t k = 0; k < sizeof signatures / sizeof signatures[0]; k++)
        if (signatures[k].offset + signatures[k].length <= size &&
            memcmp(head + signatures[k].offset, signatures[k].bytes, signatures[k].length) == 0)
            return signatures[k].advice;
    if (is_harwell_boeing(head, size))
        return "this is a Harwell-Boeing or Rutherford-Boeing file; fetch the Matrix Market "
               "version, or use scipy.io.mmwrite('A.mtx', scipy.io.hb_read(file))";
    if (is_raw_binary(head, size))
        return "this is binary data of no known format; raw values have no shape, so use "
               "numpy.save in place of tofile, or write text";
    return NULL;
}
