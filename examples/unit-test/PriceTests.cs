using Xunit;

public class PriceTests
{
    [Fact]
    public void TenPercentComesOff()
    {
        int price = Discounted(250, percent: 10);
        Assert.Equal(225, price); // @break-here
    }

    private static int Discounted(int price, int percent) => price - price * percent / 100;
}
