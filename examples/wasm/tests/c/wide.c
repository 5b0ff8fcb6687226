/* 64-bit arithmetic, by constants and by variables. */
typedef unsigned long long u64;

static u64 table[64];

static u64 mix(u64 x) {
    x = (x ^ x >> 29) * 0x9e3779b97f4a7c15;
    return (x << 23 | x >> 41) + (x >> 32);
}

static u64 gcd(u64 a, u64 b) { return b ? gcd(b, a % b) : a; }

int run(int seed) {
    u64 state = (long long)seed * 3 + 1, sum = 0;
    for (int i = 0; i < 64; i++) table[i] = (state = mix(state + i)) >> i | 1;
    for (int i = 0; i < 64; i++) {
        u64 a = table[i], b = table[(i * 7 + 3) & 63];
        long long divisor = (long long)(b >> 1 | 1) * (i & 1 ? -1 : 1), dividend = a << 1 | 1;
        sum = mix(sum) + gcd(a, b) + a / b + a % 1000000007 + (b << i);
        sum ^= dividend / divisor + (u64)(dividend % divisor) + (dividend >> (b & 63));
        sum += __builtin_clzll(a) + __builtin_ctzll(a << (i & 31)) * __builtin_popcountll(b);
        sum -= dividend < divisor ? a : b;
    }
    return sum ^ sum >> 32;
}
