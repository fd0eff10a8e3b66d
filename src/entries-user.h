#define USER(X) X(first_passing) X(prepare_cdf) X(prepare_density) X(prepare_pmf) X(survey_quantile)
