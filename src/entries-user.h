#define USER(X) X(audit_family) X(listed_weights) X(search_family) X(set_up_law) X(settle_accuracy)
