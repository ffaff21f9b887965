package bench;

/** How a new process tells the benchmark that it is there. */
oneway interface IWitness {
    void resumed(int pid);
}
