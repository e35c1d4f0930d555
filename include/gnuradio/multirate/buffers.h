/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_BUFFERS_H
#define INCLUDED_MULTIRATE_BUFFERS_H

#include <gnuradio/top_block.h>
#include <multirate/common.h>

#include <string>
#include <vector>

namespace gr::multirate {

//! One stream of a flowgraph. Where its rate is not known, the numbers are NaN.
struct stream_buffer {
    std::string writer; //!< The block's alias.
    int port;
    double rate;   //!< Items a second.
    double before; //!< The seconds that its buffer would have spanned,
    double after;  //!< and those that it will.
};

/*!
 * \brief Sizes a flowgraph's buffers by the time that they span.
 *
 * Call it once the flowgraph is connected, before each `start()` or `unlock()`.
 *
 * \param buffer_time seconds, from 0.001 to 1.
 * \param samp_rate that of the fastest source or sink, or 0 to go by the blocks that
 * state a rate. A part whose rate cannot be told stays as it is, and the log says so.
 * \throws std::invalid_argument for a bad value, before anything is changed.
 */
MR_API std::vector<stream_buffer> size_buffers(const top_block_sptr& flowgraph,
                                               double buffer_time = 0.02,
                                               double samp_rate = 0);

} // namespace gr::multirate

#endif
