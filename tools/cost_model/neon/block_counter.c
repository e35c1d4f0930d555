/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A plugin for qemu-aarch64 that counts how often each block of straight-line code runs.
 * The guest opens and closes a span with sched_yield. Each span is a line on the standard
 * error, of triples: a block's address, its instructions, and its count. */

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Debian ships no qemu-plugin.h. This is what is needed of version 1, as in QEMU 7.2. */
typedef struct translation translation;
typedef void on_translation(uint64_t plugin, translation* code);
typedef void on_execution(unsigned processor, void* data);
typedef void on_system_call(uint64_t plugin, unsigned processor, int64_t number);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, on_translation* call);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t plugin, on_system_call* call);
void qemu_plugin_register_vcpu_tb_exec_cb(translation* code,
                                          on_execution* call,
                                          int flags,
                                          void* data);
uint64_t qemu_plugin_tb_vaddr(const translation* code);
size_t qemu_plugin_tb_n_insns(const translation* code);
const int qemu_plugin_version = 1;

enum { GUEST_SCHED_YIELD = 124 };

typedef struct block {
    uint64_t address;
    size_t length;
    uint64_t count;
    struct block* next;
} block;

static block* blocks;

static void count_block(unsigned processor, void* data)
{
    (void)processor;
    ((block*)data)->count++;
}

static void add_block(uint64_t plugin, translation* code)
{
    (void)plugin;
    block* added = malloc(sizeof *added);
    if (!added)
        abort();
    *added =
        (block){ qemu_plugin_tb_vaddr(code), qemu_plugin_tb_n_insns(code), 0, blocks };
    blocks = added;
    qemu_plugin_register_vcpu_tb_exec_cb(code, count_block, 0, added);
}

static void mark_span(uint64_t plugin, unsigned processor, int64_t number)
{
    (void)plugin;
    (void)processor;
    static bool open = false;
    if (number != GUEST_SCHED_YIELD)
        return;
    for (block* b = blocks; b; b = b->next) {
        if (open && b->count > 0)
            fprintf(
                stderr, "%" PRIu64 " %zu %" PRIu64 " ", b->address, b->length, b->count);
        b->count = 0;
    }
    if (open)
        fputc('\n', stderr);
    open = !open;
}

int qemu_plugin_install(uint64_t plugin)
{
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, add_block);
    qemu_plugin_register_vcpu_syscall_cb(plugin, mark_span);
    return 0;
}
