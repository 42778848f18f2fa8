/*
 * The runtime aborts on a processor that lacks the instructions it was compiled for, before any C# can run, and gives
 * no remedy. This makes the runtime's own comparison earlier, and refuses as the tool refuses anything else.
 */
#include <stdio.h>
#include <unistd.h>

#define QUOTED(word) #word
#define TEXT(macro) QUOTED(macro)

enum { Refused = 2 };

/* Bit sets: what the compiler assumed, and what this processor has. */
extern int g_requiredCpuFeatures;
extern int minipal_getcpufeatures(void);

__attribute__((constructor)) static void check_processor(void)
{
    if ((g_requiredCpuFeatures & ~minipal_getcpufeatures()) == 0)
        return;
    fputs(
        "error: this processor lacks instructions that this cem was built to use (-p:Processor=" TEXT(PROCESSOR) "); "
        "build it on this machine, or for a lower level such as x86-64-v2, or use the portable tool\n",
        stderr);
    _exit(Refused);
}
