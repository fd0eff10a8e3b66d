#define SURVIVAL(X) 
