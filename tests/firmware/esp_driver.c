// What drivers name of ESP-IDF: two ET1616s, on SPI and on pins, and an ET6142 through
// both I2C interfaces.
#include <unistd.h>

// The adapter renames two of its functions.
#include <driver/gpio.h>
#include <driver/i2c.h>
#include <driver/i2c_master.h>
#include <driver/spi_master.h>
#include <esp_check.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
#include <freertos/semphr.h>

static const char *const TAG = "test";
static const uint8_t digits[] = {0x06, 0, 0x5B, 0, 0x4F, 0, 0x66};

static void bang(uint8_t command, size_t count) {
    gpio_set_level(GPIO_NUM_4, 0);
    for (size_t bit = 0; bit < 8 * (1 + count); bit++) {
        gpio_set_level(GPIO_NUM_18, 0);
        gpio_set_level(GPIO_NUM_23, (bit < 8 ? command : digits[bit / 8 - 1]) >> bit % 8 & 1);
        esp_rom_delay_us(1);
        gpio_set_level(GPIO_NUM_18, 1);
    }
    gpio_set_level(GPIO_NUM_4, 1);
}

static void use_pins(void) {
    gpio_set_level(GPIO_NUM_4, 1);
    gpio_set_level(GPIO_NUM_18, 1);
    ESP_ERROR_CHECK(gpio_config(&(gpio_config_t){.pin_bit_mask = BIT64(4) | BIT64(18) | BIT64(23),
                                                 .mode = GPIO_MODE_OUTPUT}));
    assert(gpio_get_level(GPIO_NUM_4) == 0);
    bang(0xC0, sizeof digits);
    bang(0x8F, 0);
}

static void use_spi(void) {
    spi_device_handle_t device = NULL;
    const spi_device_interface_config_t config = {.command_bits = 8,
                                                  .mode = 3,
                                                  .clock_speed_hz = 500000,
                                                  .spics_io_num = 5,
                                                  .flags = SPI_DEVICE_BIT_LSBFIRST};
    assert(spi_bus_add_device(SPI2_HOST, &config, &device) == ESP_ERR_INVALID_STATE);
    ESP_ERROR_CHECK(spi_bus_initialize(
        SPI2_HOST, &(spi_bus_config_t){.mosi_io_num = 23, .sclk_io_num = 18}, SPI_DMA_CH_AUTO));
    ESP_ERROR_CHECK(spi_bus_add_device(SPI2_HOST, &config, &device));
    ESP_ERROR_CHECK(spi_device_transmit(
        device,
        &(spi_transaction_t){.cmd = 0xC0, .length = 8 * sizeof digits, .tx_buffer = digits}));
    ESP_ERROR_CHECK(spi_device_polling_transmit(device, &(spi_transaction_t){.cmd = 0x8F}));
    spi_bus_remove_device(device);
}

static void use_old_i2c(void) {
    uint8_t read[2] = {0};
    i2c_cmd_handle_t list = i2c_cmd_link_create();
    i2c_master_start(list);
    i2c_master_write_byte(list, 0x32 << 1 | I2C_MASTER_WRITE, true);
    i2c_master_write(list, (const uint8_t[]){0x00, 0x01}, 2, true);
    i2c_master_start(list);
    i2c_master_write_byte(list, 0x32 << 1 | I2C_MASTER_READ, true);
    i2c_master_read_byte(list, &read[0], I2C_MASTER_ACK);
    i2c_master_read_byte(list, &read[1], I2C_MASTER_NACK);
    i2c_master_stop(list);
    assert(i2c_master_cmd_begin(I2C_NUM_0, list, 1) == ESP_ERR_INVALID_STATE);
    ESP_ERROR_CHECK(i2c_param_config(I2C_NUM_0, &(i2c_config_t){.mode = I2C_MODE_MASTER,
                                                                .sda_io_num = 21,
                                                                .scl_io_num = 22,
                                                                .master.clk_speed = 400000}));
    ESP_ERROR_CHECK(i2c_driver_install(I2C_NUM_0, I2C_MODE_MASTER, 0, 0, 0));
    ESP_ERROR_CHECK(i2c_master_cmd_begin(I2C_NUM_0, list, pdMS_TO_TICKS(100)));
    i2c_cmd_link_delete(list);
    ESP_LOG_BUFFER_HEX(TAG, read, 2);
    assert(i2c_master_write_to_device(I2C_NUM_0, 0x50, read, 1, 1) == ESP_FAIL);
}

static esp_err_t use_new_i2c(void) {
    i2c_master_bus_handle_t bus = NULL;
    i2c_master_dev_handle_t device = NULL;
    uint8_t id = 0;
    ESP_ERROR_CHECK(i2c_new_master_bus(
        &(i2c_master_bus_config_t){.i2c_port = -1, .sda_io_num = 21, .scl_io_num = 22}, &bus));
    ESP_ERROR_CHECK(i2c_master_bus_add_device(
        bus, &(i2c_device_config_t){.device_address = 0x32, .scl_speed_hz = 100000}, &device));
    ESP_ERROR_CHECK(i2c_master_transmit(device, (const uint8_t[]){0x03, 0x1F}, 2, -1));
    ESP_ERROR_CHECK(i2c_master_transmit(device, (const uint8_t[]){0x10, 0xFF}, 2, 10));
    ESP_ERROR_CHECK(i2c_master_transmit_receive(device, (const uint8_t[]){0x02}, 1, &id, 1, 10));
    i2c_master_bus_rm_device(device);
    ESP_RETURN_ON_ERROR(i2c_master_probe(bus, 0x50, 10), TAG, "id %02X", id);
    return ESP_OK;
}

static void wait_in_a_task(void *semaphore) {
    struct timeval before;
    struct timeval after;
    gettimeofday(&before, NULL);
    usleep(300000);
    gettimeofday(&after, NULL);
    assert((after.tv_usec - before.tv_usec) / 1000 == 300);
    xSemaphoreGive(semaphore);
    vTaskDelete(NULL);
    abort();
}

static void use_a_task(void) {
    SemaphoreHandle_t done = xSemaphoreCreateBinary();
    assert(xSemaphoreTake(done, 1) == pdFALSE);
    xTaskCreate(wait_in_a_task, "wait", 2048, done, 5, NULL);
    assert(xSemaphoreTake(done, portMAX_DELAY) == pdTRUE);
    vSemaphoreDelete(done);
}

static void app_main(void) {
    use_pins();
    vTaskDelay(pdMS_TO_TICKS(25));
    ESP_LOGI(TAG, "%" PRId64 " us", esp_timer_get_time());
    ESP_LOGD(TAG, "hidden");
    use_spi();
    use_old_i2c();
    puts(esp_err_to_name(use_new_i2c()));
    use_a_task();
    assert(gpio_set_direction(GPIO_NUM_34, GPIO_MODE_OUTPUT) == ESP_ERR_INVALID_ARG);
    printf("%s ", etsim_text(etsim_current(), 0));
    puts(etsim_text(etsim_current(), 1));
}

int main(int argc, char **argv) {
    return etsim_main(argc, argv, "et1616 et1616 et6142 --wire stb=4,stb2=5,clk=18,din=23",
                      app_main, NULL);
}
