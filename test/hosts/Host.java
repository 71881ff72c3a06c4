import java.util.ArrayList;
import java.util.List;

/**
 * usage: Host.java JNI_LIBRARY CHURN CHURN_TOKEN FAULTY FAULTY_TOKEN
 * Steps FMUs on several threads while the virtual machine collects garbage and takes faults of its own.
 */
public class Host {
    static native double simulate(String library, String token, int steps);

    static native void survive(String library, String token);

    static int length(String text) {
        return text.length();
    }

    public static void main(String[] args) throws InterruptedException {
        System.load(args[0]);
        List<Thread> threads = new ArrayList<>();
        for (int t = 0; t < 3; t++) {
            threads.add(new Thread(() -> {
                for (int round = 0; round < 3; round++) {
                    survive(args[3], args[4]);
                    int caught = 0;
                    // Compiled code finds a null reference through SIGSEGV, which must reach the virtual machine.
                    for (int i = 1; i <= 300_000; i++) {
                        try {
                            length(i % 100_000 == 0 ? null : new String(new char[16]));
                        } catch (NullPointerException e) {
                            caught++;
                        }
                    }
                    System.gc();
                    System.out.println((long) simulate(args[1], args[2], 100) + " " + caught);
                }
            }));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
