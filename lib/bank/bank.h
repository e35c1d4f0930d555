/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The inside of a bank.
 *
 * Channels of one rate and width are a family: they have one plan and move in step. A
 * voice is one filter at work for a channel: a lane of the family's cascade behind the
 * shared split, or else a tuned stream. A channel that is off has none, and one that is
 * being retuned has two. Voices are kept packed, so that the work follows their number.
 */
#ifndef MR_BANK_BANK_H
#define MR_BANK_BANK_H

#include "bank/cascade.h"
#include "bank/choice.h"
#include "bank/crew.h"
#include "bank/tuner.h"

#include <multirate/bank.h>

#define MR_NEVER INT64_MAX
#define MR_NO_VOICE SIZE_MAX

/* Wide samples in a step, where no split sets it; and the zeros that a bank keeps. */
enum { MR_TUNED_TILE = 1 << 15, MR_ZERO_SAMPLES = 1 << 12 };

typedef struct mr_family mr_family;

typedef struct mr_channel {
    mr_family* family;
    bool on;
    /* The latest tuning: of the oscillator that multiplies the wide samples. */
    double frequency;
    mr_ramp ramp;
    size_t heard;  /* the voice that gives its output */
    size_t primed; /* the one that fills meanwhile */
    /* At this output, the primed voice, or none, takes the heard one's place. */
    int64_t change;
} mr_channel;

typedef struct mr_voice {
    mr_channel* channel;
    mr_ramp ramp;
    mr_stream* stream; /* made with the bank, and handed from one voice to the next */
} mr_voice;

struct mr_family {
    mr_route route;
    mr_stream* counter;  /* never fed: its counts are those of a whole pass */
    int64_t position[2]; /* by mr_side; a flush goes on past the input's end */
    int64_t end;         /* of the input, once it is flushed */
    int64_t total;       /* a channelizer's outputs, likewise */
    int64_t change;      /* the earliest of its channels' */
    int64_t tile;        /* the most inputs of a combiner's step */

    mr_voice* voices;
    size_t voice_count;
    size_t voice_room;
    bool voices_changed;    /* since the split was told which bands they take */
    mr_row_cascade cascade; /* these two if it is shared */
    mr_tuner* tuners;
    mr_shifter* shifter; /* if its plan is for a band off centre */

    /* The call at hand: how far the channels' buffers go, in the channels' own sample
     * numbers, and where a combiner's begin. */
    int64_t limit;
    int64_t call_start;
    /* The step at hand. In a channelizer's flush, a family that has finished sits out. */
    bool runs;
    size_t inputs;
    size_t outputs;
};

struct mr_bank {
    bool combines;
    double wide_rate;
    mr_bank_options options; /* without its lists */
    mr_channel* channels;
    size_t channel_count;
    mr_family* families;
    size_t family_count;
    mr_bank_costs costs;
    mr_split* split; /* NULL if no family is shared */
    mr_crew* crew;
    mr_arena arena;
    char* report;
    bool flushing;

    size_t tile;     /* the most wide samples of a step */
    int wide_floats; /* of a wide sample, as the voices take it */
    float* wide;     /* a tile of converted input, or one of output for each thread */
    const float* zeros;
};

static inline size_t mr_group_count(const mr_family* family)
{
    return family->route.shared ? (family->voice_count + MR_GROUP - 1) / MR_GROUP : 0;
}

/* The voices of one group. */
static inline size_t mr_group_size(const mr_family* family, size_t group)
{
    return (size_t)mr_min(family->voice_count - group * MR_GROUP, MR_GROUP);
}

static inline size_t mr_channel_index(const mr_bank* bank, const mr_voice* voice)
{
    return (size_t)(voice->channel - bank->channels);
}

/* counts.c: a family's counts from the start of the stream. */

int64_t mr_family_due(const mr_family* family, mr_wide inputs);
int64_t mr_family_needed(const mr_family* family, mr_wide outputs);
int64_t mr_family_total(const mr_family* family, mr_wide inputs);

/* How many of `offered` more inputs a step takes that gives no output from `limit` on:
 * all, or else the fewest that get there. */
size_t mr_family_intake(const mr_family* family, size_t offered, int64_t limit);

/* voices.c */

/* Gives the channel a voice that has heard only zeros, and starts at `output`. */
size_t mr_voice_begin(const mr_bank* bank, mr_channel* channel, int64_t output);

/* Sets a voice to its channel's latest tuning, from its next sample on. */
void mr_voice_tune(const mr_bank* bank, mr_family* family, size_t voice);

/* Ends the voice, unless it is MR_NO_VOICE already, and sets it to that. */
void mr_voice_end(mr_family* family, size_t* voice);

/* Runs a tuned voice through the family's step. Its input is `count` samples from x, and
 * zeros after them. y is NULL for a voice that is not yet heard. */
void mr_voice_run(
    const mr_bank* bank, const mr_voice* voice, const float* x, size_t count, float* y);

/* control.c */

/* Moves the family past its step, and makes the changes that are then due. */
void mr_family_advance(mr_family* family);

/* The oscillator's frequency for a centre, or an error. */
mr_status mr_bank_frequency(const mr_bank* bank,
                            size_t channel,
                            double center_freq,
                            double* frequency,
                            mr_error* error);

/* Refuses a NULL bank, one of the other direction, and input after a flush. */
mr_status mr_bank_check(const mr_bank* bank, bool combines, bool flush, mr_error* error);

/* report.c: false if memory ran out. */
bool mr_bank_write_report(mr_bank* bank);

#endif
