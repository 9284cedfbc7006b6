/* A simulator's side of the Bladed interface: host LIBRARY PARAMETERS < calls > answers.
   Each call is a swap array of float32. Its answer is that array after DISCON, and then aviFAIL. */
#include <stdio.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#else
#include <dlfcn.h>
#endif

enum { RECORDS = 100, MESSAGE = 1024 };
typedef void Discon(float *swap, int *fail, const char *parameters, char *name, char *message);

static Discon *load(const char *path) {
#ifdef _WIN32
    for (int stream = 0; stream < 3; stream++) _setmode(stream, _O_BINARY);
    HMODULE library = LoadLibraryA(path);
    Discon *discon = library ? (Discon *)GetProcAddress(library, "DISCON") : NULL;
    if (!discon) fprintf(stderr, "%s: error %lu\n", path, GetLastError());
#else
    void *library = dlopen(path, RTLD_NOW);
    Discon *discon = library ? (Discon *)dlsym(library, "DISCON") : NULL;
    if (!discon) fprintf(stderr, "%s\n", dlerror());
#endif
    return discon;
}

int main(int count, char **arguments) {
    Discon *discon = count == 3 ? load(arguments[1]) : NULL;
    if (!discon) return 1;
    float swap[RECORDS + 1];
    char name[] = "run", message[MESSAGE + 1];
    while (fread(swap, sizeof *swap, RECORDS, stdin) == RECORDS) {
        int fail = 99;
        memset(message, '~', MESSAGE);
        message[MESSAGE] = 0;
        discon(swap, &fail, arguments[2], name, message);
        if (message[(int)swap[48]] != '~') return 2; /* written beyond the size that it was given */
        if (fail) fprintf(stderr, "%s\n", message);
        swap[RECORDS] = (float)fail;
        fwrite(swap, sizeof *swap, RECORDS + 1, stdout);
    }
    return 0;
}
