/* What the engine's C files share. They need GCC or Clang, and no Python headers. */

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Python can call a function whose definition starts a line with EXPORT or VECTORISED.
   compiled.py reads the types of its result and its arguments from that definition. */
#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

/* VECTORISED also compiles it for each instruction set, and the loader picks the best that the
   processor has. That takes glibc; elsewhere the compiler's baseline is used. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GLIBC__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED EXPORT
#endif

/* Helpers are inlined, so that they take the instruction set of their caller. */
#define INLINE static inline __attribute__((always_inline))
