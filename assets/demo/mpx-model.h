/* Stands in for a processor with MPX, which few machines have, and for the kernel.
 *
 * It keeps the bound registers, directory and tables as the processor lays them out. On a violation
 * it writes the core that Linux would, to standard output. It needs no C library:
 *
 *   gcc -g -static -no-pie -nostdlib -ffreestanding -fno-stack-protector sensor.c -o sensor
 */
#include <stdint.h>

typedef uintptr_t word;

#ifdef __x86_64__
enum { DIRECTORY_SHIFT = 20, TABLE_SHIFT = 3, TABLE_ENTRIES = 1 << 17, MACHINE = 62, WRITE = 1, EXIT = 60 };
enum { STATUS_SIZE = 336, STATUS_PID = 32, STATUS_REGISTERS = 112, AX = 10, BP = 4, PC = 16, CS = 17, SP = 19 };
#define DIRECTORY 0x7e0000000000
#define TABLES 0x7e1000000000
#define SYSCALL(number, a, b, c) __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory")
#define R(name) "%%r" name
#else
enum { DIRECTORY_SHIFT = 12, TABLE_SHIFT = 2, TABLE_ENTRIES = 1 << 10, MACHINE = 3, WRITE = 4, EXIT = 1 };
enum { STATUS_SIZE = 144, STATUS_PID = 24, STATUS_REGISTERS = 72, AX = 6, BP = 5, PC = 12, CS = 13, SP = 15 };
#define DIRECTORY 0xe0000000
#define TABLES 0xe1000000
#define SYSCALL(number, a, b, c) __asm__ volatile("int $0x80" : "+a"(number) : "b"(a), "c"(b), "d"(c) : "memory")
#define R(name) "%%e" name
#endif

enum { PAGE = 4096, WORD = sizeof(word), MOST_PAGES = 8 };
enum { ENABLED = 1, PRESERVE = 2, VALID = 1, BOUND_VIOLATION = 1 };

static struct {
  uint8_t legacy[464];
  uint64_t enabled, unused[5], in_use, more[55];
  struct { uint64_t lower, inverted_upper; } bnd[4];
  uint64_t bndcfgu, bndstatus, padding[6];
} xsave = {.enabled = 0x1f, .in_use = 0x18, .bndcfgu = DIRECTORY | PRESERVE | ENABLED};

/* Of the directory and the tables, only the pages that are used exist. */
static struct { word address, words[PAGE / WORD]; } pages[MOST_PAGES];
static int page_count, table_count;
static word stack_top;
extern char __data_begins[], _end[];

static word *word_at(word address) {
  int i = 0;
  while (i < page_count && pages[i].address != (address & -PAGE)) i++;
  if (i == page_count) pages[page_count++].address = address & -PAGE;
  return &pages[i].words[address % PAGE / WORD];
}

static word *directory_entry(word location) {
  return word_at(DIRECTORY + (location >> DIRECTORY_SHIFT) * WORD);
}

/* BNDMK */
static void make_bounds(int bnd, void *start, word size) {
  xsave.bnd[bnd].lower = (word)start;
  xsave.bnd[bnd].inverted_upper = ~((word)start + size - 1);
}

/* BNDSTX */
static void store_bounds(int bnd, void *location) {
  word *table = directory_entry((word)location);
  if (!*table) *table = (TABLES + table_count++ * TABLE_ENTRIES * 4 * WORD) | VALID;
  word *entry = word_at(*table - VALID + ((word)location >> TABLE_SHIFT) % TABLE_ENTRIES * 4 * WORD);
  entry[0] = xsave.bnd[bnd].lower;
  entry[1] = xsave.bnd[bnd].inverted_upper;
  entry[2] = *(word *)location;
}

static void emit(const void *bytes, word size) {
  for (word done = 0, written; done < size; done += written) {
    written = WRITE;
    SYSCALL(written, 1, (const char *)bytes + done, size - done);
    if ((intptr_t)written <= 0) return;
  }
}

static void emit_number(uint64_t number, word size) { emit(&number, size); }

static void emit_segment(int type, word *offset, word address, word size) {
  emit_number(type, 4);
  if (WORD == 8) emit_number(6, 4);
  word fields[] = {*offset, address, 0, size, type == 1 ? size : 0};
  emit(fields, sizeof fields);
  if (WORD == 4) emit_number(6, 4);
  emit_number(1, WORD);
  *offset += size;
}

static void emit_note(const char owner[8], int owner_size, int type, const void *data, int size) {
  int header[] = {owner_size, size, type};
  emit(header, sizeof header);
  emit(owner, 8);
  emit(data, size);
}

static void quit(word status) {
  word number = EXIT;
  SYSCALL(number, status, 0, 0);
}

/* Where the last check was made. */
static struct { word pc, sp, bp; } checked;

static void die_of_violation(word address) {
  static word status[STATUS_SIZE / WORD], signal[128 / WORD];
  word *registers = status + STATUS_REGISTERS / WORD;
  int *details = (int *)signal;
  ((short *)status)[6] = details[0] = 11; /* SIGSEGV */
  details[2] = 3;                         /* SEGV_BNDERR */
  signal[WORD == 8 ? 2 : 3] = registers[AX] = address;
  signal[WORD == 8 ? 4 : 5] = xsave.bnd[0].lower;
  signal[WORD == 8 ? 5 : 6] = ~xsave.bnd[0].inverted_upper;
  ((int *)status)[STATUS_PID / 4] = 4242;
  registers[PC] = checked.pc, registers[SP] = checked.sp, registers[BP] = checked.bp;
  registers[CS] = WORD == 8 ? 0x33 : 0x23;
  xsave.bndstatus = BOUND_VIOLATION;
  word stack = checked.sp - 128, data = (word)__data_begins;
  directory_entry(stack), directory_entry(stack_top);

  int header_size = 40 + 3 * WORD, segment_size = 8 + 6 * WORD, segments = 3 + page_count;
  emit(WORD == 8 ? "\177ELF\2\1\1\0\0\0\0\0\0\0\0" : "\177ELF\1\1\1\0\0\0\0\0\0\0\0", 16);
  emit_number(4, 2), emit_number(MACHINE, 2), emit_number(1, 4);
  emit_number(0, WORD), emit_number(header_size, WORD), emit_number(0, WORD), emit_number(0, 4);
  emit_number(header_size, 2), emit_number(segment_size, 2), emit_number(segments, 2), emit_number(0, 6);

  word offset = header_size + segments * segment_size;
  emit_segment(4, &offset, 0, 3 * 20 + sizeof status + sizeof signal + sizeof xsave);
  emit_segment(1, &offset, data, (word)_end - data);
  emit_segment(1, &offset, stack, stack_top - stack);
  for (int i = 0; i < page_count; i++) emit_segment(1, &offset, pages[i].address, PAGE);
  emit_note("CORE\0\0\0", 5, 1, status, sizeof status);
  emit_note("CORE\0\0\0", 5, 0x53494749, signal, sizeof signal);
  emit_note("LINUX\0\0", 6, 0x202, &xsave, sizeof xsave);
  emit(__data_begins, (word)_end - data);
  emit((void *)stack, stack_top - stack);
  for (int i = 0; i < page_count; i++) emit(pages[i].words, PAGE);
  quit(0);
}

/* The bytes are `bndcu (%rax), %bnd0`, which a processor without MPX passes over. */
#define CHECK_UPPER_BOUND(pointer)                                                                 \
  __asm__ volatile("1: .byte 0xf2, 0x0f, 0x1a, 0x00; mov $1b, %0; mov " R("sp") ", %1; mov " R("bp") ", %2" \
                   : "=r"(checked.pc), "=r"(checked.sp), "=r"(checked.bp) : "a"(pointer));         \
  if ((word)(pointer) > (word)~xsave.bnd[0].inverted_upper) die_of_violation((word)(pointer))

int main(void);

void start(word stack) {
  stack_top = stack;
  main();
  quit(1);
}

__asm__(".data; __data_begins = .data; .text; .globl _start; _start: .cfi_startproc;"
#ifdef __x86_64__
        ".cfi_undefined rip; mov %rsp, %rdi;"
#else
        ".cfi_undefined eip; push %esp;"
#endif
        "call start; .cfi_endproc");
