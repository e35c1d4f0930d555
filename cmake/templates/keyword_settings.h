/* SPDX-License-Identifier: GPL-3.0-or-later */

// A keyword's field as one of a block's settings.
#ifndef MULTIRATE_KEYWORD_SETTINGS_H
#define MULTIRATE_KEYWORD_SETTINGS_H

#include <keywords.h>
#include <pmt/pmt.h>

namespace gr::multirate {

// A choice is a symbol. A number is nil if it is not given and 0 would be a mistake.
template <class Field>
pmt::pmt_t to_setting(const keyword& key, Field field)
{
    if (std::is_enum_v<Field> && size_t(field) < key.choices.size())
        return pmt::intern(key.choices[size_t(field)]);
    return key.nonzero && field == 0 ? pmt::PMT_NIL : pmt::from_double(field);
}

inline pmt::pmt_t to_setting(edges field)
{
    return field.is_pair() ? pmt::make_tuple(pmt::from_double(field.pair[0]),
                                             pmt::from_double(field.pair[1]))
                           : pmt::from_double(field.single);
}

inline pmt::pmt_t to_setting(const keyword& /*key*/, edges field)
{
    return to_setting(field);
}

// A bank's edges, for each channel.
inline pmt::pmt_t to_setting(const std::vector<edges>& each)
{
    pmt::pmt_t list = pmt::make_vector(each.size(), pmt::PMT_NIL);
    for (size_t k = 0; k < each.size(); k++)
        pmt::vector_set(list, k, to_setting(each[k]));
    return list;
}

} // namespace gr::multirate

#endif
