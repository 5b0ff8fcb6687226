/* Runs a program natively, for the results to expect. */
int printf(const char *, ...), atoi(const char *), run(int);

int main(int count, char **arguments) { return count != 2 || printf("%d\n", run(atoi(arguments[1]))) < 0; }
