#define ARITHMETIC(X) X(describe_sum)
