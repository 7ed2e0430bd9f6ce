/* The C library does the rounding. It is never shown, nor trusted to write, a decimal point. */
#include "engines/base/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    LARGEST_EXPONENT = 1000000000 /* beyond this, exponents are all alike */
};

static vatparse_text take_digits(const char **at, const char *end)
{
    const char *start = *at;
    while (*at < end && **at >= '0' && **at <= '9')
        ++*at;
    return (vatparse_text){start, (size_t)(*at - start)};
}

/* Returns -1 or 1. */
static int take_sign(const char **at, const char *end)
{
    if (*at == end || (**at != '-' && **at != '+'))
        return 1;
    return *(*at)++ == '-' ? -1 : 1;
}

static int64_t digits_value(vatparse_text digits, int64_t most)
{
    int64_t value = 0;
    for (size_t i = 0; i < digits.length && value < most; i++)
        value = value * 10 + (digits.bytes[i] - '0');
    return value;
}

bool number_parse(struct job *job, vatparse_text text, double *number)
{
    const char *at = text.bytes, *end = at + text.length;
    job_tick(job, 1 + text.length / 4);
    int sign = take_sign(&at, end);
    vatparse_text whole = take_digits(&at, end), fraction = {at, 0};
    if (at == end && whole.length > 0 && whole.length <= DBL_DIG) {
        *number = (double)(sign * digits_value(whole, INT64_MAX));
        return true;
    }
    if (at < end && *at == '.') {
        at++;
        fraction = take_digits(&at, end);
    }
    int64_t exponent = 0;
    if (end - at > 1 && ascii_lower((uint8_t)*at) == 'e') {
        at++;
        exponent = take_sign(&at, end);
        vatparse_text digits = take_digits(&at, end);
        if (digits.length == 0)
            return false;
        exponent *= digits_value(digits, LARGEST_EXPONENT);
    }
    if (at != end || whole.length + fraction.length == 0)
        return false;

    text_buffer plain = {0};
    buffer_add(job, &plain, whole);
    buffer_add(job, &plain, fraction);
    buffer_format(job, &plain, "e%lld", (long long)(exponent - (int64_t)fraction.length));
    VECTOR_PUSH(job, &plain, '\0');
    *number = sign * strtod(plain.items, NULL);
    VECTOR_FREE(job, &plain);
    return isfinite(*number);
}

void buffer_add_number(struct job *job, text_buffer *buffer, double number)
{
    char digits[DBL_MAX_10_EXP + 8];
    job_tick(job, 20);
    if (number == trunc(number)) {
        snprintf(digits, sizeof digits, "%.0f", number == 0 ? 0 : number);
        buffer_add(job, buffer, text_of(digits));
        return;
    }
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, NULL) == number)
            break;
    }
    size_t whole = strspn(digits, "-+e0123456789");
    buffer_add(job, buffer, (vatparse_text){digits, whole});
    if (digits[whole]) {
        buffer_add(job, buffer, TEXT("."));
        buffer_add(job, buffer, text_of(digits + whole + strcspn(digits + whole, "0123456789")));
    }
}
