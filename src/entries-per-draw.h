#define PER_DRAW(X) 
