// Loaded into Wine's server, this makes it wait a long while before it uses a small freed block of memory again.
// The server of Wine 8.0 reads its record of a pipe after freeing it, if one thread closes the pipe while another flushes
// it, which Node does when it ends a child's input. It does the same with a console whose programs are killed. Such a
// read is harmless while the record is intact. Otherwise the server crashes, and every running test hangs.
#include <malloc.h>

void __libc_free(void *);

enum { largestRecord = 512, keptBlocks = 1 << 18 };

// The server has one thread, so this needs no lock.
void free(void *block) {
  static void *kept[keptBlocks];
  static unsigned next;
  if (block && malloc_usable_size(block) <= largestRecord) {
    void *oldest = kept[next];
    kept[next] = block;
    next = (next + 1) % keptBlocks;
    block = oldest;
  }
  __libc_free(block);
}
