/* The members of a saved state, in the order in which they are written and read. */
#ifndef SALTUS_SIM_SAVED_LAYOUT_H
#define SALTUS_SIM_SAVED_LAYOUT_H

#include "sim/saved/codec.h"
#include "sim/saved/saved.h"

/* head.c. Needs nothing of the run but its scenario. */
void layout_head(Codec *codec, Saved *head);

/* slides.c. The first returns the switches that slide; the second needs their stage. */
SwitchList layout_slides(Codec *codec, int mode);
void layout_far_values(Codec *codec, const Stage *stage);

/* layout.c. What entering a stage reads, and then what it would overwrite. */
void layout_accuracy(Codec *codec);
void layout_memory(Codec *codec);

/* Called by layout_memory. */
void layout_move(Codec *codec);
void layout_zeno(Codec *codec);

/* Whether a value is the caller's, by saltus_run_set or by an override. */
bool layout_is_given(const Run *run, int variable);

#endif
