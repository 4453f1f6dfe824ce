// What drivers name of the STM32 HAL. The expected values are from ST's source of the F4's.
#include <assert.h>
#include <stm32f4xx_hal.h>

static GPIO_TypeDef *const port = GPIOA;
static const SPI_HandleTypeDef spi = {.Init = {.CLKPolarity = SPI_POLARITY_HIGH,
                                               .CLKPhase = SPI_PHASE_2EDGE,
                                               .FirstBit = SPI_FIRSTBIT_LSB}};

static void send(const uint8_t *bytes, uint16_t count) {
    port->BRR = GPIO_PIN_4;
    assert(HAL_SPI_Transmit(&spi, bytes, count, 10) == HAL_OK);
    port->BSRR = GPIO_PIN_4;
}

static void check_time(const etsim_board *board) {
    TIM_HandleTypeDef timer = {.Init = {.Prescaler = 719, .Period = 999}};
    HAL_Delay(1);
    uint64_t start_ns = etsim_now_ns(board);
    HAL_Delay(1);
    assert(etsim_now_ns(board) - start_ns == 2 * ETSIM_MS);
    assert(SysTick->LOAD == 71999 && SysTick->VAL > 71000);
    start_ns = etsim_now_ns(board);
    __HAL_TIM_SET_COUNTER(&timer, 0);
    while (__HAL_TIM_GET_COUNTER(&timer) < 500) {
    }
    assert((etsim_now_ns(board) - start_ns + 50 * ETSIM_US) / (100 * ETSIM_US) == 50);
}

static void check_timeout(etsim_board *board) {
    I2C_HandleTypeDef i2c = {.Init.ClockSpeed = 100000};
    const uint8_t frame[121] = {0x10};
    assert(HAL_I2C_Mem_Write(&i2c, 0x64, 0, I2C_MEMADD_SIZE_8BIT, (const uint8_t[]){1}, 1, 1) ==
           HAL_OK);
    assert(HAL_I2C_Master_Transmit(&i2c, 0x64, frame, sizeof frame, 12) == HAL_OK);
    assert(!etsim_has_finding(board, "dropped-bytes"));
    const uint32_t start_ms = HAL_GetTick();
    assert(HAL_I2C_Master_Transmit(&i2c, 0x64, frame, sizeof frame, 5) == HAL_ERROR);
    assert(HAL_I2C_GetError(&i2c) == HAL_I2C_ERROR_TIMEOUT && HAL_GetTick() - start_ms <= 6);
    assert(etsim_has_finding(board, "dropped-bytes"));
}

static void firmware(void) {
    etsim_board *board = etsim_current();
    HAL_Init();
    __HAL_RCC_GPIOA_CLK_ENABLE();
    HAL_GPIO_Init(port, &(GPIO_InitTypeDef){.Pin = GPIO_PIN_4 | GPIO_PIN_0 | GPIO_PIN_1,
                                            .Mode = GPIO_MODE_OUTPUT_PP});
    assert(!etsim_get_line(board, ETSIM_STB));
    HAL_GPIO_WritePin(port, GPIO_PIN_4 | GPIO_PIN_0, GPIO_PIN_SET);
    HAL_GPIO_TogglePin(port, GPIO_PIN_0 | GPIO_PIN_1);
    assert(!HAL_GPIO_ReadPin(port, GPIO_PIN_0) && HAL_GPIO_ReadPin(port, GPIO_PIN_1));
    HAL_GPIO_DeInit(port, GPIO_PIN_0);
    assert(HAL_GPIO_ReadPin(port, GPIO_PIN_0));
    check_time(board);
    check_timeout(board);
    send((const uint8_t[]){0xC0, 0x06, 0, 0x5B, 0, 0x4F, 0, 0x66}, 8);
    send((const uint8_t[]){0x8F}, 1);
    assert(etsim_get_line(board, ETSIM_STB));
    puts(etsim_text(board, 1));
    for (;;) {
    }
}

int main(int argc, char **argv) {
    return etsim_main(argc, argv, "et6143 et1616 --wire stb=PA4", firmware, NULL);
}
