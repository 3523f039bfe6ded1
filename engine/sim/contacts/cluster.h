/* Contacts that act on each other, and their forces under a trial set of laws. */
#ifndef SALTUS_SIM_CONTACTS_CLUSTER_H
#define SALTUS_SIM_CONTACTS_CLUSTER_H

#include "sim/contacts/state.h"

/* The arrays are indexed by Row.place. */
struct Cluster {
    Contacts *own;
    int count, size;
    int *members, *rows;

    double *delassus, *factors; /* size by size, by rows */
    double *nulls;              /* for a redundant row: forces up to it that cancel in its motion */
    int capacity;
    int *starts, *ends; /* of the entries in a row of `delassus` */
    int *reaches;       /* the end of those in a row of `factors` */

    double *forces, *motions, *noises;
    double *direction, *kept_motions;
    Law *better, *kept; /* by member */
    bool inverted;      /* friction has turned a pivot negative */
    bool jammed;        /* a redundant row has a motion that the others force on it */
};

Cluster *cluster_create(Contacts *own);

/* For the members that are linked from `first`. */
void cluster_gather(Cluster *cluster, int first);

/* The forces and motions under the members' laws; the least forces where there is a choice. */
void cluster_solve(Cluster *cluster);

/* Whether another choice of the redundant forces would change some motion. */
bool cluster_is_ambiguous(Cluster *cluster);

/* Copies the solution to the contacts' rows. */
void cluster_publish(const Cluster *cluster);

static inline Touch *cluster_touch(const Cluster *cluster, int member) {
    return &cluster->own->touches[cluster->members[member]];
}

/* The change of a row's motion by its own force. */
static inline double cluster_mobility(const Cluster *cluster, int place) {
    return cluster->delassus[(size_t)place * (size_t)cluster->size + (size_t)place];
}

#endif
