package bench;

interface IEvents {
    Topic<byte[]> topic();
}
