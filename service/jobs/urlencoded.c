/* Splitting and decoding a URL-encoded form. */
#include "service/jobs/urlencoded.h"

#include <ctype.h>
#include <stdlib.h>

static vatparse_text decode(vatparse_text encoded)
{
    char *to = (char *)encoded.bytes;
    for (const char *from = to, *end = from + encoded.length; from < end; from++) {
        if (*from == '%' && end - from > 2 && isxdigit((uint8_t)from[1]) &&
            isxdigit((uint8_t)from[2])) {
            *to++ = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        } else {
            *to++ = *from == '+' ? ' ' : *from;
        }
    }
    return (vatparse_text){encoded.bytes, (size_t)(to - encoded.bytes)};
}

static bool is_field_name(vatparse_text name)
{
    for (size_t i = 0; i < name.length; i++)
        if (!isalnum((uint8_t)name.bytes[i]) && name.bytes[i] != '_' && name.bytes[i] != '-')
            return false;
    return name.length > 0;
}

/* `name` is what stands where a field's name should. */
static const char *likely_cause(vatparse_text name)
{
    if (!memchr(name.bytes, '{', name.length))
        return "";
    if (name.bytes[0] == '\'')
        return "; it starts with a single quote, which the Windows command prompt passes on: send "
               "a file, as -d @body.json";
    return "; remove what stands before its {, such as a comment, a Markdown fence or a no-break "
           "space";
}

void read_urlencoded_request(struct bytes *body, struct request *request)
{
    vatparse_text rest = text_without_mark(bytes_text(body));
    while (rest.length && !request->problem[0]) {
        vatparse_text value = text_cut(&rest, '&'), name = text_cut(&value, '=');
        if (is_field_name(name))
            request_set(request, name, decode(value));
        else if (name.length || value.length)
            request_refuse(request, "the body is neither a JSON object nor a form of name=value%s",
                           likely_cause(name));
    }
}
