/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_ACCELERATE_H
#define INCLUDED_MULTIRATE_ACCELERATE_H

#include <gnuradio/multirate/buffers.h>

#include <map>

namespace gr::multirate {

/*!
 * \brief Sizes the buffers of every flowgraph that starts or restarts, as size_buffers().
 *
 * It is in the static library gnuradio::gnuradio-multirate-accelerate. In a program that
 * calls it, the stock filters' `make` functions give our blocks, from the program's
 * start.
 *
 * \param buffer_time seconds, or 0 to leave the buffers as they are.
 * \param report whether to tell at exit what was replaced, and where the time went.
 */
void accelerate(double buffer_time = 0, double samp_rate = 0, bool report = false);

//! How that and the Python package get at a flowgraph. Not for programs: it may change.
namespace hooks {

//! An absent value, or false, keeps what was set before. What `gr_multirate run` sets
//! wins over what the program does, whichever comes first.
MR_API void configure(const double* buffer_time,
                      const double* samp_rate,
                      bool report,
                      bool by_command = false);
//! The rates that radios state, by their blocks' unique ids.
MR_API void note_radios(const top_block_sptr& flowgraph, std::map<long, double> rates);
//! Around its start() and unlock().
MR_API void before_start(const top_block_sptr& flowgraph);
MR_API void after_start(const top_block_sptr& flowgraph);

} // namespace hooks
} // namespace gr::multirate

#endif
