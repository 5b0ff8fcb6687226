/* Times a matcher that iburg or burg generated. It reads the trees from standard input, and then
   one letter at a time: `l` labels, `c` labels and lists the rules, `r` prints that list.

   The peers get every advantage: no assertions, nodes side by side in postorder, and each tree
   labelled and reduced at once, with iburg's states in a bump allocator that stays in the cache. */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct node {
    int op;
    intptr_t state;
    struct node *kids[2];
} *NODEPTR_TYPE;

static char *arena, *unused;

#define STATE_TYPE intptr_t
#define OP_LABEL(p) ((p)->op)
#define LEFT_CHILD(p) ((p)->kids[0])
#define RIGHT_CHILD(p) ((p)->kids[1])
#define STATE_LABEL(p) ((p)->state)
#define PANIC printf
#define ALLOC(size) ((void *)((unused += (size)) - (size)))

#include "matcher.c"

static short *rules, *next_rule;

static void reduce(NODEPTR_TYPE node, int goal) {
    int rule = burm_rule(node->state, goal);
    short *goals = burm_nts[rule];
    NODEPTR_TYPE kids[16];
    burm_kids(node, rule, kids);
    for (int at = 0; goals[at]; at++) reduce(kids[at], goals[at]);
    *next_rule++ = rule;
}

static long long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int number(void) {
    int value;
    if (scanf("%d", &value) != 1) exit(1);
    return value;
}

int main(void) {
    size_t node_count = number(), root_count = number();
    struct node *nodes = calloc(node_count, sizeof *nodes);
    NODEPTR_TYPE *roots = calloc(root_count, sizeof *roots);
    arena = calloc(node_count, 1024);
    rules = calloc(node_count * 64, sizeof *rules);
    for (size_t at = 0; at < node_count; at++) {
        nodes[at].op = number();
        for (int side = 0; side < 2; side++) nodes[at].kids[side] = &nodes[number()];
    }
    for (size_t at = 0; at < root_count; at++) roots[at] = &nodes[number()];

    for (char command; scanf(" %c", &command) == 1; fflush(stdout)) {
        if (command == 'r') {
            for (short *rule = rules; rule < next_rule; rule++) printf("%d ", *rule);
            printf("\n");
            continue;
        }
        long long start = now();
        next_rule = rules;
        for (size_t at = 0; at < root_count; at++) {
            unused = arena;
            burm_label(roots[at]);
            if (command == 'c') reduce(roots[at], 1);
        }
        printf("%lld\n", now() - start);
    }
    return 0;
}
