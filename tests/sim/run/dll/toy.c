/* A small Bladed-interface controller that fails on request. Records are numbered as in the Bladed manual. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RECORD(n) swap[(n) - 1]

enum { SOUND, CRASH, STOP, HANG, REFUSE, NOT_A_NUMBER, DISCONNECT };

static int started;
static float fault, fault_time, gain, integral;

void DISCON(float *swap, int *fail, const char *input, char *name, char *message) {
    if (RECORD(1) == 0) {
        FILE *file = fopen(input, "r");
        if (started++ || !file || fscanf(file, "%f%*[^\n]%f%*[^\n]%f", &fault, &fault_time, &gain) != 3) {
            snprintf(message, (size_t)RECORD(49), "started twice, or cannot read %s", input);
            *fail = -1;
            return;
        }
        fclose(file);
        fclose(fopen("toy.dbg", "w"));
        puts("the toy's banner");
        fflush(stdout);
        integral = RECORD(4);
    }
    if (getenv("TOY_RECORDS")) {
        FILE *file = fopen(getenv("TOY_RECORDS"), "ab");
        fwrite(swap, sizeof(float), 1018, file);
        fclose(file);
    }
    float error = RECORD(20) - RECORD(19);
    integral = fmaxf(integral + 0.1f * gain * error * RECORD(3), RECORD(5));
    RECORD(45) = fmaxf(gain * error + integral, RECORD(5));
    RECORD(47) = fminf(RECORD(16) * RECORD(20) * RECORD(20), RECORD(22));
    if (RECORD(2) < fault_time) return;
    switch ((int)fault) {
    case CRASH: fputs("about to crash\n", stderr); fflush(stderr); *(volatile int *)0 = 1; break;
    case STOP: puts("STOP out of cheese"); exit(0);
    case HANG: for (volatile int spin = 1; spin;) {} break;
    case REFUSE: strcpy(message, "overspeed trip"); *fail = -7; break;
    case NOT_A_NUMBER: RECORD(45) = NAN; break;
    case DISCONNECT: RECORD(35) = 0; RECORD(45) = 1; break;
    }
}
