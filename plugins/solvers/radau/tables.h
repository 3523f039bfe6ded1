/* The constants of Radau IIA with 3, 5 and 7 stages. */
#ifndef SALTUS_SOLVERS_RADAU_TABLES_H
#define SALTUS_SOLVERS_RADAU_TABLES_H

enum { MOST_STAGES = 7 };

typedef double StageMatrix[MOST_STAGES][MOST_STAGES];

typedef struct RadauTable {
    int stages;
    double probe; /* where in a step interpolation through its start and the nodes errs most */
    double drift; /* the largest error in a step of length 1, per unit of defect at its start */
    double nodes[MOST_STAGES];

    /* The eigenvalues of `derivative`: the real one, then each pair's real and imaginary part. */
    double shifts[MOST_STAGES];
    StageMatrix derivative; /* from the values at the nodes to the slopes: Butcher's A, inverted */
    StageMatrix basis, split; /* its eigenvectors in real form, and their inverse */
    StageMatrix gaps;         /* [i][k] is 1/(nodes[i] - nodes[i - k - 1]), with nodes[-1] = 0 */
} RadauTable;

extern const RadauTable radau_tables[3];

#endif
