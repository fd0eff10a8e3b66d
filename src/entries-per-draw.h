#define PER_DRAW(X) X(choose_draws) X(choose_ways)
