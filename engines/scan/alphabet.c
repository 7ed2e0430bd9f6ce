/* Cuts the characters into runs wherever a set starts or ends, then refines a partition of runs. */
#include "engines/scan/alphabet.h"

#include "engines/base/bits.h"
#include "engines/base/utf8.h"

static uint32_t run_of(const struct alphabet *alphabet, uint32_t code_point)
{
    uint32_t low = 0;
    for (uint32_t count = alphabet->run_count; count > 1; count -= count / 2)
        low += alphabet->runs[low + count / 2].first <= code_point ? count / 2 : 0;
    return low;
}

uint32_t alphabet_column(const struct alphabet *alphabet, uint32_t code_point)
{
    return alphabet->runs[run_of(alphabet, code_point)].column;
}

static struct column_run *cut_runs(struct job *job, const struct charset *sets, uint32_t count,
                                   uint32_t *run_count)
{
    index_vector cuts = {0};
    VECTOR_PUSH(job, &cuts, 0);
    for (uint32_t set = 0; set < count; set++) {
        for (uint32_t i = 0; i < sets[set].count; i++) {
            VECTOR_PUSH(job, &cuts, sets[set].ranges[i].first);
            VECTOR_PUSH(job, &cuts, sets[set].ranges[i].last + 1);
        }
    }
    VECTOR_PUSH(job, &cuts, LAST_CODE_POINT + 1);
    sort_numbers(job, cuts.items, cuts.count);
    struct column_run *runs = JOB_ARRAY(job, struct column_run, cuts.count);
    *run_count = 0;
    for (uint32_t i = 1; i < cuts.count; i++)
        if (cuts.items[i] != cuts.items[i - 1])
            runs[++*run_count].first = cuts.items[i];
    VECTOR_FREE(job, &cuts);
    return runs;
}

static void list_runs(struct job *job, const struct alphabet *alphabet, struct charset set,
                      index_vector *list)
{
    list->count = 0;
    for (uint32_t i = 0; i < set.count; i++)
        for (uint32_t run = run_of(alphabet, set.ranges[i].first);
             alphabet->runs[run].first <= set.ranges[i].last; run++)
            VECTOR_PUSH(job, list, run);
    job_tick(job, list->count + 2 * set.count);
}

/* Numbers the parts that runs have in `column` by their first use. Returns how many there are. */
static uint32_t renumber(struct job *job, struct column_run *runs, uint32_t run_count,
                         uint32_t part_count)
{
    uint32_t *numbers = JOB_ARRAY(job, uint32_t, part_count), count = FIRST_COLUMN;
    for (uint32_t run = 0; run < run_count; run++) {
        uint32_t *number = &numbers[runs[run].column];
        runs[run].column = *number = *number ? *number : count++;
    }
    job_free(job, numbers, part_count * sizeof *numbers);
    return count;
}

static void assign_columns(struct job *job, struct alphabet *alphabet, struct column_run *runs,
                           const struct charset *sets)
{
    index_vector list = {0};
    index_vector inside = {0}; /* for each part, the latest that was split from it */
    VECTOR_PUSH(job, &inside, 0);
    for (uint32_t set = 0; set < alphabet->set_count; set++) {
        uint32_t first_new = inside.count;
        list_runs(job, alphabet, sets[set], &list);
        for (uint32_t i = 0; i < list.count; i++) {
            uint32_t *part = &runs[list.items[i]].column;
            if (inside.items[*part] < first_new) {
                inside.items[*part] = inside.count;
                VECTOR_PUSH(job, &inside, 0);
            }
            *part = inside.items[*part];
        }
    }
    alphabet->column_count = renumber(job, runs, alphabet->run_count, inside.count);
    VECTOR_FREE(job, &list);
    VECTOR_FREE(job, &inside);
}

static void list_columns(struct job *job, struct alphabet *alphabet, const struct charset *sets)
{
    index_vector list = {0}, columns = {0};
    uint32_t *starts = JOB_ARRAY(job, uint32_t, alphabet->set_count + 1);
    uint32_t *listed_for = JOB_ARRAY(job, uint32_t, alphabet->column_count);
    for (uint32_t set = 0; set < alphabet->set_count; set++) {
        list_runs(job, alphabet, sets[set], &list);
        for (uint32_t i = 0; i < list.count; i++) {
            uint32_t column = alphabet->runs[list.items[i]].column;
            if (listed_for[column] != set + 1)
                VECTOR_PUSH(job, &columns, column);
            listed_for[column] = set + 1;
        }
        starts[set + 1] = columns.count;
    }
    alphabet->set_starts = starts;
    alphabet->set_columns = columns.items;
    VECTOR_FREE(job, &list);
    job_free(job, listed_for, alphabet->column_count * sizeof *listed_for);
}

struct alphabet alphabet_build(struct job *job, const struct charset *sets, uint32_t count)
{
    struct alphabet alphabet = {.set_count = count};
    struct column_run *runs = cut_runs(job, sets, count, &alphabet.run_count);
    alphabet.runs = runs;
    assign_columns(job, &alphabet, runs, sets);
    list_columns(job, &alphabet, sets);
    for (uint32_t byte = 0, run = 0; byte < COUNT_OF(alphabet.column_of_byte); byte++) {
        run += runs[run + 1].first == byte;
        alphabet.column_of_byte[byte] = byte < 0x80 ? runs[run].column : COLUMN_DETOUR;
    }
    return alphabet;
}

void add_lead_bytes(uint64_t bytes[static BYTE_SET_WORDS], struct char_range range)
{
    uint8_t first[UTF8_MAX_LENGTH], last[UTF8_MAX_LENGTH];
    utf8_encode(range.first, first);
    utf8_encode(range.last, last);
    for (uint32_t byte = first[0]; byte <= last[0]; byte++)
        if (byte < 0x80 || byte >= 0xc2)
            bits_add(bytes, byte);
}
