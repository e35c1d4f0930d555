/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/graph.h"

#include "blocks/scheduler/insides.h"

#include <algorithm>
#include <map>

namespace gr::multirate {

using block_set = std::set<gr::block*>;

block_set upstream_of(gr::block& block)
{
    block_set found = { &block };
    for (std::vector<gr::block*> open = { &block }; !open.empty();) {
        const block_detail_sptr detail = open.back()->detail();
        open.pop_back();
        for (int k = 0; k < detail->ninputs(); k++) {
            gr::block* writer = detail->input(unsigned(k))->buffer()->link().get();
            if (found.insert(writer).second)
                open.push_back(writer);
        }
    }
    return found;
}

void walk_down(buffer& from, const std::function<bool(buffer_reader&)>& visit)
{
    block_set passed;
    for (std::vector<buffer*> open = { &from }; !open.empty();) {
        buffer& samples = *open.back();
        open.pop_back();
        for (size_t i = 0; i < samples.nreaders(); i++) {
            const block_sptr block = samples.reader(i)->link();
            if (!visit(*samples.reader(i)) || !block->detail() ||
                !passed.insert(block.get()).second)
                continue;
            for (int k = 0; k < block->detail()->noutputs(); k++)
                open.push_back(block->detail()->output(unsigned(k)).get());
        }
    }
}

std::vector<bool> rejoining_outputs(gr::block& block)
{
    // Each output is a branch, and all that goes around the block is one more.
    const auto outputs = size_t(block.detail()->noutputs());
    std::vector<block_set> branches(outputs + 1);
    for (gr::block* writer : upstream_of(block)) {
        for (int k = 0; k < writer->detail()->noutputs(); k++) {
            block_set& branch = branches[writer == &block ? size_t(k) : outputs];
            walk_down(*writer->detail()->output(unsigned(k)), [&](buffer_reader& reader) {
                gr::block* next = reader.link().get();
                return next != &block && branch.insert(next).second;
            });
        }
    }
    std::map<gr::block*, int> arrivals;
    for (const block_set& branch : branches) {
        for (gr::block* each : branch)
            arrivals[each]++;
    }
    const auto is_join = [&](gr::block* each) { return arrivals[each] > 1; };
    std::vector<bool> rejoins(outputs);
    for (size_t k = 0; k < outputs; k++)
        rejoins[k] = std::any_of(branches[k].begin(), branches[k].end(), is_join);
    return rejoins;
}

// Blocks pass a tag on with the very same value, so its address tells it from others.
bool is_unread(gr::block& block, unsigned port, const tag_t& tag)
{
    if (!block.detail())
        return true; // Its buffers have been taken away, to be sized anew.
    bool found = false;
    walk_down(*block.detail()->output(port), [&](buffer_reader& reader) {
        const buffer_sptr samples = reader.buffer();
        found |= std::any_of(samples->get_tags_lower_bound(reader.nitems_read()),
                             samples->get_tags_end(),
                             [&](const auto& entry) {
                                 return entry.second.key == tag.key &&
                                        entry.second.value == tag.value;
                             });
        return !found;
    });
    return found;
}

} // namespace gr::multirate
