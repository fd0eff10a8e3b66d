#define ARITHMETIC(X) X(compute_measure) X(find_poles) X(law_facts) X(listed_moments) X(measure_facts) X(measure_table)
