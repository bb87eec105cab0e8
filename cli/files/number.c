#include "number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 1024 };

const char not_a_number[] = "is not a number";
static const char too_long[] = "is longer than a number can be";

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

static size_t sign_length(const char *text)
{
    return text[0] == '+' || text[0] == '-';
}

static const char *why_not_a_number(const char *word)
{
    char *end = NULL;
    const double value = strtod(word + (word[0] == '('), &end);
    if (*end == '\0' && !isfinite(value))
        return "is not a finite number";
    if (sign_length(end) == 1) {
        const char *imaginary = end;
        (void)strtod(imaginary, &end);
        if (end > imaginary && (*end == 'i' || *end == 'j'))
            return "is complex, and newton3p solves only real systems";
    }
    return not_a_number;
}

const char *parse_number(const char *word, double *value)
{
    const char *rest = word + sign_length(word);
    size_t digits = count_digits(rest);
    rest += digits;
    const bool has_point = *rest == '.';
    if (has_point) {
        digits += count_digits(rest + 1);
        rest += 1 + count_digits(rest + 1);
    }
    if (digits == 0)
        return why_not_a_number(word);

    char for_c[LONGEST_NUMBER + 2];
    const bool fortran = *rest != '\0' && *rest != 'e' && *rest != 'E';
    if (*rest != '\0') {
        const bool has_letter = strchr("eEdD", *rest) != NULL;
        const char *exponent = rest + has_letter;
        const size_t sign = sign_length(exponent);
        const size_t exponent_digits = count_digits(exponent + sign);
        /* Fortran drops the letter to make room for a third digit, as in 0.25-100. */
        const bool letter_dropped = has_point && sign == 1 && exponent_digits == 3;
        if (exponent_digits == 0 || exponent[sign + exponent_digits] != '\0' ||
            !(has_letter || letter_dropped))
            return why_not_a_number(word);
        if (fortran && snprintf(for_c, sizeof for_c, "%.*se%s", (int)(rest - word), word,
                                exponent) > LONGEST_NUMBER)
            return too_long;
    }
    *value = strtod(fortran ? for_c : word, NULL);
    return isfinite(*value) ? NULL : "is beyond the range of double precision";
}

/* The length of a whole number whose thousands are set apart by that character, or 0. */
static size_t grouped_length(const char *text, char separator)
{
    const size_t lead = count_digits(text);
    size_t length = lead;
    while (text[length] == separator && count_digits(text + length + 1) == 3)
        length += 4;
    return lead >= 1 && lead <= 3 && text[0] != '0' && length > lead ? length : 0;
}

static decimal_mark other_mark(char mark)
{
    return mark == ',' ? DECIMAL_POINT : DECIMAL_COMMA;
}

const char *parse_local_number(const char *word, decimal_mark declared, local_number *number)
{
    const char *digits = word + sign_length(word);
    const char *after_lead = digits + count_digits(digits);
    const bool marked = *after_lead == '.' || *after_lead == ',';
    const size_t grouped = marked || *after_lead == ' ' || *after_lead == '\''
                               ? grouped_length(digits, *after_lead)
                               : 0;
    const char *rest = digits + grouped;
    const bool one_group = marked && grouped > 0 && rest == after_lead + 4;
    *number = (local_number){.doubtful = one_group && *rest == '\0' && !declared};

    /* Blanks set thousands apart only beside decimal commas: 1 234 could be two numbers. */
    if (grouped > 0 && *after_lead == ' ' && *rest == '\0' && declared != DECIMAL_COMMA)
        return "could be two numbers; if blanks set thousands apart, pass --decimal comma";
    const bool has_groups =
        grouped > 0 && (*after_lead != ' ' || *rest != '.') &&
        (*rest == '\0' ? !one_group || declared == other_mark(*after_lead)
                       : (*rest == '.' || *rest == ',') && *rest != *after_lead);
    const char *mark = has_groups ? rest : after_lead;
    if (*mark == '.' || *mark == ',')
        number->mark = (decimal_mark)*mark;
    else if (has_groups && marked)
        number->mark = other_mark(*after_lead);
    if (!has_groups && *mark != ',')
        return parse_number(word, &number->value);

    char plain[LONGEST_NUMBER + 1] = "";
    size_t length = 0;
    for (const char *c = word; *c; c++) {
        if (length == LONGEST_NUMBER)
            return too_long;
        if (c >= mark || *c != *after_lead)
            plain[length++] = (char)(c == mark ? '.' : *c);
    }
    return parse_number(plain, &number->value);
}
