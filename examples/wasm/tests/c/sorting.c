/* Recursion, calls through pointers, structures, and narrow loads and stores. */
typedef struct { short key; signed char tag; unsigned char rank; } Item;
typedef int (*Order)(const Item *, const Item *);

static Item items[300];

static int by_key(const Item *a, const Item *b) { return a->key - b->key; }
static int by_tag(const Item *a, const Item *b) { return b->tag - a->tag; }
static int by_rank(const Item *a, const Item *b) { return a->rank - b->rank; }
static const Order orders[] = {by_key, by_tag, by_rank};

static void sort(Item *first, int count, Order order) {
    if (count < 2) return;
    Item pivot = first[count / 2], *low = first, *high = first + count - 1;
    while (low <= high) {
        while (order(low, &pivot) < 0) low++;
        while (order(&pivot, high) < 0) high--;
        if (low <= high) {
            Item kept = *low;
            *low++ = *high;
            *high-- = kept;
        }
    }
    sort(first, high + 1 - first, order);
    sort(low, first + count - low, order);
}

int run(int seed) {
    unsigned state = seed, sum = 0;
    for (int i = 0; i < 300; i++) {
        state = state * 1664525 + 1013904223;
        items[i] = (Item){state >> 16, state >> 9, state >> 20};
    }
    for (unsigned round = 0; round < 4; round++) {
        Order order = orders[(round + seed) % 3];
        sort(items, 300, order);
        for (int i = 1; i < 300; i++) {
            if (order(&items[i - 1], &items[i]) > 0) __builtin_trap();
            sum = sum * 31 + items[i].key + items[i].tag * items[i].rank;
        }
    }
    return sum;
}
