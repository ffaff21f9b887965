package cycles;

interface IFarm {
    enum Size { SMALL, LARGE }
    Hen adopt(in Hen hen);
}
