#define SURVIVAL(X) X(later_entries) X(set_up_survival)
