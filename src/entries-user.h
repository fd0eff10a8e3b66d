#define USER(X) X(listed_weights) X(set_up_law) X(settle_accuracy)
