/* The native methods of Host.java. */
#include <jni.h>

#include "host.h"

#define TEXT(string) (*env)->GetStringUTFChars(env, string, NULL)

JNIEXPORT jdouble JNICALL Java_Host_simulate(JNIEnv *env, jclass class, jstring library, jstring token, jint steps)
{
    (void)class;
    struct fmu fmu;
    start(&fmu, TEXT(library), TEXT(token));
    for (int i = 0; i < steps; i++)
        CHECK(step(&fmu, i * 1e-3, 1e-3) == fmi3OK);
    double sum = get(&fmu, 2);
    unload(&fmu);
    return sum;
}

JNIEXPORT void JNICALL Java_Host_survive(JNIEnv *env, jclass class, jstring library, jstring token)
{
    (void)class;
    survive_nil_dereference(TEXT(library), TEXT(token));
}
