/* A stack machine: a jump table, initialised data, packed fields, divisions and floats. */
static const char program[] = "7d*3+d5/s9%-d2<^d4>|fwd6*s8/+fd1+s3%-wn";

static struct __attribute__((packed)) { char pad; int word; short half; double real; } cells[4];

static int execute(int input) {
    int stack[16], top = 0;
    stack[0] = input;
    for (const char *next = program; *next; next++) {
        int x = stack[top];
        switch (*next) {
        case 'd': stack[++top] = x; break;
        case 's': stack[top] = stack[top - 1]; stack[top - 1] = x; break;
        case 'n': stack[top] = -(unsigned)x; break;
        case '+': stack[--top] += (unsigned)x; break;
        case '-': stack[--top] -= (unsigned)x; break;
        case '*': stack[--top] *= (unsigned)x; break;
        case '/': stack[--top] /= x; break;
        case '%': stack[--top] %= x; break;
        case '^': stack[--top] ^= x; break;
        case '|': stack[--top] |= x; break;
        case '<': top--; stack[top] = (unsigned)stack[top] << x; break;
        case '>': stack[--top] >>= x; break;
        case 'f': stack[top] = cells[x & 3].real = x / 7.0 + (float)(x % 10) * 0.25f; break;
        case 'w':
            cells[x & 3].half += cells[x >> 2 & 3].word / 100;
            cells[x & 3].word = x ^ cells[x >> 4 & 3].half ^ (int)cells[x >> 6 & 3].real;
            break;
        default: stack[++top] = *next - '0';
        }
    }
    return stack[top] ^ stack[0] ^ cells[input & 3].word;
}

int run(int seed) {
    unsigned sum = 0;
    for (unsigned i = 0; i < 200; i++) sum = sum * 33 + execute(seed + i * i * 40503);
    return sum;
}
