/* Both directions take time in the size of the form, but for variables that are used again. */
#include "engines/rewrite/match.h"

static bool match_variable(struct matching *matching, struct use use, struct run *list,
                           struct run run)
{
    if (use.action == USE_COMPARE)
        return terms_equal(&matching->terms, matching->bindings[use.slot].run, run,
                           matching->rewriting->name_of_kind);
    if (use.action == USE_BIND)
        matching->bindings[use.slot] = (struct binding){.run = run, .list = list};
    return true;
}

static bool match_head(struct matching *matching, const struct form *form, uint32_t kind)
{
    const uint32_t *names = matching->rewriting->name_of_kind;
    if (form->head.action == USE_COMPARE)
        return names[kind] == names[matching->bindings[form->head.slot].kind];
    if (form->head.action == USE_BIND)
        matching->bindings[form->head.slot].kind = kind;
    return form->name == NO_NAME ? names[kind] != NO_NAME : names[kind] == form->name;
}

static bool match_shape(struct matching *matching, const struct form *form, struct term *term)
{
    if (form->type == FORM_TEXT)
        return term->type == VATPARSE_NODE_TEXT && text_equal(term->text, form->text);
    if (form->type != FORM_NODE)
        return form->type == FORM_ONE || term->type == VATPARSE_NODE_PLACEHOLDER;
    if (!match_head(matching, form, term->kind))
        return false;
    struct term *cursor = term->children.first;
    return match_forms(matching, form->children, &term->children, &cursor) && !cursor;
}

static bool match_one(struct matching *matching, const struct form *form, struct run *list,
                      struct term *term)
{
    /* Forms inside may compare with the variable, but a comparison is dear and so comes last. */
    bool compares = form->whole.action == USE_COMPARE;
    if (!compares)
        match_variable(matching, form->whole, list, run_of(term));
    return match_shape(matching, form, term) &&
           (!compares || match_variable(matching, form->whole, list, run_of(term)));
}

/* Takes all but the last `left` terms from the cursor on, counting from the end. */
static bool match_rest(struct matching *matching, const struct form *form, uint32_t left,
                       struct run *list, struct term **cursor)
{
    struct term *after = NULL;
    for (; left > 0; left--) {
        if (after == *cursor)
            return false;
        after = after ? after->previous : list->last;
    }
    struct run run = *cursor ? list_between(list, (*cursor)->previous, after) : (struct run){0};
    *cursor = after;
    return match_variable(matching, form->whole, list, run);
}

bool match_forms(struct matching *matching, struct forms forms, struct run *list,
                 struct term **cursor)
{
    job_tick(matching->terms.job, forms.count);
    for (uint32_t i = 0; i < forms.count; i++) {
        const struct form *form = &forms.items[i];
        if (form->type == FORM_REST) {
            if (!match_rest(matching, form, forms.count - 1 - i, list, cursor))
                return false;
        } else if (*cursor && match_one(matching, form, list, *cursor)) {
            *cursor = (*cursor)->next;
        } else {
            return false;
        }
    }
    return true;
}

static bool spells_term(struct matching *matching, const struct form *form, struct term *term)
{
    const uint32_t *names = matching->rewriting->name_of_kind;
    if (form->whole.action != USE_NONE) {
        struct run bound = matching->bindings[form->whole.slot].run;
        return bound.first == term || (term->type != VATPARSE_NODE_RULE &&
                                       terms_equal(&matching->terms, bound, run_of(term), names));
    }
    if (form->type != FORM_NODE)
        return match_shape(matching, form, term);
    uint32_t name =
        form->name == NO_NAME ? names[matching->bindings[form->head.slot].kind] : form->name;
    return names[term->kind] == name && spells_run(matching, form->children, term->children);
}

bool spells_run(struct matching *matching, struct forms forms, struct run run)
{
    struct term *term = run.first;
    for (uint32_t i = 0; i < forms.count; i++) {
        const struct form *form = &forms.items[i];
        if (form->type == FORM_REST) {
            struct run bound = matching->bindings[form->whole.slot].run;
            if (bound.first && bound.first != term)
                return false;
            term = bound.first ? run_next(run, bound.last) : term;
        } else if (term && spells_term(matching, form, term)) {
            term = run_next(run, term);
        } else {
            return false;
        }
    }
    return !term;
}

struct term *build_node(struct matching *matching, uint32_t kind, struct run children)
{
    const struct rewriting *rewriting = matching->rewriting;
    bool holds_text = children.first && children.first == children.last &&
                      children.first->type == VATPARSE_NODE_TEXT;
    if (!holds_text && matching->terms.tree->legend->entries[kind].type != VATPARSE_NODE_RULE)
        kind = rewriting->kinds_of_name[rewriting->name_of_kind[kind]].rule;
    struct term *node = term_new(&matching->terms, kind, matching->pass);
    node->children = children;
    if (children.first)
        node->span = span_covering(children.first->span, children.last->span);
    return node;
}

static uint32_t kind_of_head(const struct matching *matching, const struct form *form)
{
    if (form->name == NO_NAME)
        return matching->bindings[form->head.slot].kind;
    struct name_kinds kinds = matching->rewriting->kinds_of_name[form->name];
    return kinds.token == NO_KIND ? kinds.rule : kinds.token;
}

static struct run build_variable(struct matching *matching, struct use use)
{
    const struct binding *binding = &matching->bindings[use.slot];
    if (use.action == USE_MOVE) {
        list_cut(binding->list, binding->run);
        return binding->run;
    }
    /* What an outer rule bound is new here, so a pass cannot substitute into it for ever. */
    return terms_copy(&matching->terms, binding->run, binding->list ? 0 : matching->pass);
}

static struct run build_form(struct matching *matching, const struct form *form)
{
    if (form->whole.action != USE_NONE)
        return build_variable(matching, form->whole);
    if (form->type == FORM_NODE)
        return run_of(build_node(matching, kind_of_head(matching, form),
                                 build_forms(matching, form->children)));
    if (form->type == FORM_NULL)
        return run_of(term_new(&matching->terms, matching->rewriting->null_kind, matching->pass));
    struct term *leaf = term_new(&matching->terms, KIND_TEXT, matching->pass);
    leaf->text = form->text;
    return run_of(leaf);
}

struct run build_forms(struct matching *matching, struct forms forms)
{
    struct run list = {0};
    job_tick(matching->terms.job, forms.count);
    for (uint32_t i = 0; i < forms.count; i++)
        list_insert(&list, NULL, build_form(matching, &forms.items[i]));
    return list;
}
