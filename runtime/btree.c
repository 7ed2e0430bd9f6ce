/* The copy-on-write B-tree (after Ohad Rodeh, "B-trees, Shadowing, and Clones"). A change goes
 * down once, making each node private and splitting or filling it before entering it. So it needs
 * no stack, and wherever memory runs out the tree is whole. */
#include "counted.h"
#include "vat_collections.h"

enum {
    MOST = 10,             /* entries in a node, which then fills a 256-byte rod */
    FEWEST = MOST / 2 - 1, /* but for the root */
};

/* A leaf's entries are keys and values. A branch's are children: all keys under children[i] are
 * below keys[i + 1] and, for i > 0, not below keys[i]. Children from `count` on are empty. */
typedef struct {
    uint32_t count;
    uint32_t height; /* 0 for a leaf */
    uint64_t keys[MOST];
    vat_handle children[MOST];
} node;

static const vat_field node_fields[] = {
    {.name = "count", .kind = VAT_FIELD_U32, .offset = offsetof(node, count)},
    {.name = "height", .kind = VAT_FIELD_U32, .offset = offsetof(node, height)},
    {.name = "key", .kind = VAT_FIELD_U64, .offset = offsetof(node, keys), .count = MOST},
    {.name = "child", .kind = VAT_FIELD_HANDLE, .offset = offsetof(node, children), .count = MOST},
};
static const vat_plan node_plan = VAT_PLAN("btree", node_fields);

/* ---- Reading. ---- */

static size_t child_for(const node *branch, uint64_t key)
{
    size_t index = 0;
    while (index + 1 < branch->count && branch->keys[index + 1] <= key)
        index++;
    return index;
}

static size_t first_not_below(const node *leaf, uint64_t key)
{
    size_t index = 0;
    while (index < leaf->count && leaf->keys[index] < key)
        index++;
    return index;
}

const vat_handle *vat_btree_seek(vat_handle tree, uint64_t *key)
{
    const node *current = tree.address;
    if (!current)
        return NULL;
    const node *following = NULL; /* the nearest subtree to the right of the path */
    while (current->height) {
        size_t index = child_for(current, *key);
        if (index + 1 < current->count)
            following = current->children[index + 1].address;
        current = current->children[index].address;
    }
    size_t index = first_not_below(current, *key);
    if (index == current->count) {
        if (!following)
            return NULL;
        for (current = following, index = 0; current->height;)
            current = current->children[0].address;
    }
    *key = current->keys[index];
    return &current->children[index];
}

const vat_handle *vat_btree_get(vat_handle tree, uint64_t key)
{
    uint64_t found = key;
    const vat_handle *value = vat_btree_seek(tree, &found);
    return found == key ? value : NULL;
}

/* ---- Moving entries between private nodes. References move with them. ---- */

static void open_gap(node *self, size_t index, size_t width)
{
    size_t after = self->count - index;
    memmove(self->keys + index + width, self->keys + index, after * sizeof *self->keys);
    memmove(self->children + index + width, self->children + index, after * sizeof(vat_handle));
    self->count += width;
}

static void close_gap(node *self, size_t index, size_t width)
{
    self->count -= width;
    size_t after = self->count - index;
    memmove(self->keys + index, self->keys + index + width, after * sizeof *self->keys);
    memmove(self->children + index, self->children + index + width, after * sizeof(vat_handle));
    memset(self->keys + self->count, 0, width * sizeof *self->keys);
    memset(self->children + self->count, 0, width * sizeof(vat_handle));
}

static void insert(node *self, size_t index, uint64_t key, vat_handle child)
{
    open_gap(self, index, 1);
    self->keys[index] = key;
    self->children[index] = child;
}

static void transfer(node *to, size_t to_index, node *from, size_t from_index, size_t count)
{
    open_gap(to, to_index, count);
    memcpy(to->keys + to_index, from->keys + from_index, count * sizeof *to->keys);
    memcpy(to->children + to_index, from->children + from_index, count * sizeof(vat_handle));
    close_gap(from, from_index, count);
}

/* ---- Changing. ---- */

static vat_handle new_node(vat_region *region, uint32_t height)
{
    vat_handle handle = vat_rod_new(region, &node_plan, sizeof(node));
    if (handle.address)
        ((node *)handle.address)->height = height;
    return handle;
}

/* The node in `*slot`, replaced by a copy if it may not be written; NULL on failure. */
static node *make_private(vat_region *region, vat_handle *slot)
{
    node *original = slot->address;
    const vat_rod_header *header = vat_page_rod_at(vat_page_of(original), original).header;
    if (header->count == 1 && !(header->flags & VAT_ROD_FROZEN) &&
        !(slot->flags & VAT_HANDLE_READ_ONLY))
        return original;
    vat_handle handle = new_node(region, original->height);
    node *copy = handle.address;
    if (!copy)
        return NULL;
    copy->count = original->count;
    memcpy(copy->keys, original->keys, sizeof copy->keys);
    for (size_t i = 0; i < original->count; i++)
        copy->children[i] = vat_handle_share(region->heap, original->children[i]);
    vat_handle_release(region->heap, slot);
    *slot = handle;
    return copy;
}

/* Splits the private, full child at `index`, putting its upper half in the empty node `sibling`. */
static void split_child(node *parent, size_t index, vat_handle sibling)
{
    node *right = sibling.address;
    transfer(right, 0, parent->children[index].address, MOST / 2, MOST - MOST / 2);
    insert(parent, index + 1, right->keys[0], sibling);
}

/* The private root, with room for one more entry; NULL on failure. */
static node *prepare_root(vat_region *region, vat_handle *tree)
{
    if (!tree->address) {
        *tree = new_node(region, 0);
        return tree->address;
    }
    node *root = make_private(region, tree);
    if (!root || root->count < MOST)
        return root;
    vat_handle sibling = new_node(region, root->height);
    vat_handle above = sibling.address ? new_node(region, root->height + 1) : (vat_handle){0};
    if (!above.address) {
        vat_handle_release(region->heap, &sibling);
        return NULL;
    }
    insert(above.address, 0, 0, *tree);
    split_child(above.address, 0, sibling);
    *tree = above;
    return above.address;
}

/* The private leaf for `key`, with room for one more entry; NULL on failure. */
static node *prepare_leaf(vat_region *region, vat_handle *tree, uint64_t key)
{
    node *current = prepare_root(region, tree);
    while (current && current->height) {
        size_t index = child_for(current, key);
        node *child = make_private(region, &current->children[index]);
        if (child && child->count == MOST) {
            vat_handle sibling = new_node(region, child->height);
            if (!sibling.address)
                return NULL;
            split_child(current, index, sibling);
            child = current->children[child_for(current, key)].address;
        }
        current = child;
    }
    return current;
}

vat_status vat_btree_put(vat_region *region, vat_handle *tree, uint64_t key, vat_handle value)
{
    vat *heap = region->heap;
    if (tree->address && !vat_handle_is_live(heap, *tree))
        return VAT_STALE;
    /* Shared first: if the value is a snapshot of this very tree, the root must be copied. */
    vat_handle held = vat_handle_share(heap, value);
    if (held.address != value.address)
        return VAT_STALE;
    node *leaf = prepare_leaf(region, tree, key);
    if (!leaf) {
        vat_handle_release(heap, &held);
        return VAT_NO_MEMORY;
    }
    size_t index = first_not_below(leaf, key);
    if (index < leaf->count && leaf->keys[index] == key) {
        vat_handle_release(heap, &leaf->children[index]);
        leaf->children[index] = held;
    } else {
        insert(leaf, index, key, held);
    }
    return VAT_OK;
}

/* Merges the children at `index` and `index + 1`, or evens them out; either way each that remains
 * has more than the fewest entries. */
static bool rebalance(vat_region *region, node *parent, size_t index)
{
    node *left = make_private(region, &parent->children[index]);
    node *right = left ? make_private(region, &parent->children[index + 1]) : NULL;
    if (!right)
        return false;
    if (right->height)
        right->keys[0] = parent->keys[index + 1];
    if (left->count + right->count <= MOST) {
        transfer(left, left->count, right, 0, right->count);
        vat_handle_release(region->heap, &parent->children[index + 1]);
        close_gap(parent, index + 1, 1);
        return true;
    }
    if (left->count < right->count)
        transfer(left, left->count, right, 0, 1);
    else
        transfer(right, 0, left, left->count - 1, 1);
    parent->keys[index + 1] = right->keys[0];
    return true;
}

/* The private leaf for `key`, able to lose an entry; NULL on failure. */
static node *prepare_removal(vat_region *region, vat_handle *tree, uint64_t key)
{
    node *current = make_private(region, tree);
    while (current && current->height) {
        size_t index = child_for(current, key);
        const node *child = current->children[index].address;
        if (child->count <= FEWEST && !rebalance(region, current, index ? index - 1 : 0))
            return NULL;
        if (current->count > 1) {
            current = make_private(region, &current->children[child_for(current, key)]);
            continue;
        }
        vat_handle old_root = *tree; /* only the root can be left with one child */
        *tree = current->children[0];
        close_gap(current, 0, 1);
        vat_handle_release(region->heap, &old_root);
        current = tree->address;
    }
    return current;
}

vat_status vat_btree_remove(vat_region *region, vat_handle *tree, uint64_t key)
{
    if (tree->address && !vat_handle_is_live(region->heap, *tree))
        return VAT_STALE;
    if (!vat_btree_get(*tree, key))
        return VAT_ABSENT;
    node *leaf = prepare_removal(region, tree, key);
    if (!leaf)
        return VAT_NO_MEMORY;
    size_t index = first_not_below(leaf, key);
    vat_handle_release(region->heap, &leaf->children[index]);
    close_gap(leaf, index, 1);
    if (leaf->count == 0)
        vat_handle_release(region->heap, tree);
    return VAT_OK;
}
