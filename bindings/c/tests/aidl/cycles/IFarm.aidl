package cycles;

interface IFarm {
    enum Size { SMALL, LARGE }
    Hen adopt(in Hen hen);
    long[1048576] harvest(in Hen.Barn barn, out long[1048576] spare);
}
