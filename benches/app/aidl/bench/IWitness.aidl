package bench;

/** How a component tells the benchmark that it was reached. */
oneway interface IWitness {
    void reached(int pid);
}
