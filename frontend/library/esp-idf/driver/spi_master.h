/* ESP-IDF's SPI controller. Unless --wire says otherwise, the first bus's clock is CLK, its MOSI is
 * DIN, and the first chip select is STB. What is read is all ones. */
#ifndef ETSIM_ESP_IDF_DRIVER_SPI_MASTER_H
#define ETSIM_ESP_IDF_DRIVER_SPI_MASTER_H

#include <driver/gpio.h>
#include <freertos/task.h>

typedef enum {
    SPI1_HOST,
    SPI2_HOST,
    SPI3_HOST,
    SPI_HOST_MAX,
    HSPI_HOST = SPI2_HOST,
    VSPI_HOST = SPI3_HOST
} spi_host_device_t;
typedef enum { SPI_DMA_DISABLED, SPI_DMA_CH1, SPI_DMA_CH2, SPI_DMA_CH_AUTO } spi_dma_chan_t;
typedef enum { SPI_CLK_SRC_DEFAULT, SPI_CLK_SRC_APB } spi_clock_source_t;

#define SPI_MASTER_FREQ_8M (80000000 / 10)
#define SPI_MASTER_FREQ_10M (80000000 / 8)
#define SPI_MASTER_FREQ_16M (80000000 / 5)
#define SPI_MASTER_FREQ_20M (80000000 / 4)
#define SPI_MASTER_FREQ_40M (80000000 / 2)
#define SPI_MASTER_FREQ_80M (80000000 / 1)

enum {
    SPICOMMON_BUSFLAG_MASTER = 1,
    SPI_DEVICE_TXBIT_LSBFIRST = 0x01,
    SPI_DEVICE_RXBIT_LSBFIRST = 0x02,
    SPI_DEVICE_BIT_LSBFIRST = 0x03,
    SPI_DEVICE_3WIRE = 0x04,
    SPI_DEVICE_POSITIVE_CS = 0x08,
    SPI_DEVICE_HALFDUPLEX = 0x10,
    SPI_DEVICE_NO_DUMMY = 0x40,
    SPI_TRANS_USE_RXDATA = 0x04,
    SPI_TRANS_USE_TXDATA = 0x08,
    SPI_TRANS_CS_KEEP_ACTIVE = 0x100,
    ETSIM_ESP_QUEUE_MAX = 64
};

typedef struct {
    union {
        int mosi_io_num, data0_io_num;
    };
    union {
        int miso_io_num, data1_io_num;
    };
    int sclk_io_num;
    union {
        int quadwp_io_num, data2_io_num;
    };
    union {
        int quadhd_io_num, data3_io_num;
    };
    int data4_io_num, data5_io_num, data6_io_num, data7_io_num;
    int max_transfer_sz;
    uint32_t flags;
    esp_intr_cpu_affinity_t isr_cpu_id;
    int intr_flags;
} spi_bus_config_t;

typedef struct spi_transaction_t {
    uint32_t flags;
    uint16_t cmd;
    uint64_t addr;
    size_t length, rxlength; /* in bits */
    void *user;
    union {
        const void *tx_buffer;
        uint8_t tx_data[4];
    };
    union {
        void *rx_buffer;
        uint8_t rx_data[4];
    };
} spi_transaction_t;

typedef void (*transaction_cb_t)(spi_transaction_t *transaction);

typedef struct {
    uint8_t command_bits, address_bits, dummy_bits, mode;
    spi_clock_source_t clock_source;
    uint16_t duty_cycle_pos, cs_ena_pretrans;
    uint8_t cs_ena_posttrans;
    int clock_speed_hz, input_delay_ns, spics_io_num;
    uint32_t flags;
    int queue_size;
    transaction_cb_t pre_cb, post_cb;
} spi_device_interface_config_t;

typedef struct spi_device_t {
    spi_device_interface_config_t config;
    etsim_spi spi;
    spi_transaction_t *done[ETSIM_ESP_QUEUE_MAX];
    size_t queued, collected;
} * spi_device_handle_t;

static inline void etsim_esp_take_pin(int line, int pin, bool level) {
    if (etsim_esp_has_pin(pin)) {
        etsim_wire_by_default(etsim_adapter_board(), line, pin);
        etsim_set_pin(etsim_adapter_board(), pin, level);
        gpio_set_direction((gpio_num_t)pin, GPIO_MODE_INPUT_OUTPUT);
    }
}

static inline esp_err_t spi_bus_initialize(spi_host_device_t host, const spi_bus_config_t *config,
                                           int dma) {
    if (host < SPI2_HOST || host > SPI3_HOST || dma > SPI_DMA_CH_AUTO ||
        !etsim_esp_can_drive(config->sclk_io_num) || !etsim_esp_can_drive(config->mosi_io_num)) {
        return ESP_ERR_INVALID_ARG;
    }
    if (etsim_esp()->spi[host].installed) {
        return ESP_ERR_INVALID_STATE;
    }
    etsim_esp()->spi[host].installed = true;
    etsim_esp()->spi[host].clock_pin = config->sclk_io_num;
    etsim_esp()->spi[host].data_pin = config->mosi_io_num;
    etsim_esp_take_pin(ETSIM_CLK, config->sclk_io_num, true);
    etsim_esp_take_pin(ETSIM_DIN, config->mosi_io_num, true);
    return ESP_OK;
}

static inline esp_err_t spi_bus_free(spi_host_device_t host) {
    if (host >= SPI_HOST_MAX || !etsim_esp()->spi[host].installed) {
        return ESP_ERR_INVALID_STATE;
    }
    etsim_esp()->spi[host].installed = false;
    return ESP_OK;
}

static inline esp_err_t spi_bus_add_device(spi_host_device_t host,
                                           const spi_device_interface_config_t *config,
                                           spi_device_handle_t *device) {
    if (host >= SPI_HOST_MAX || config->clock_speed_hz <= 0) {
        return ESP_ERR_INVALID_ARG;
    }
    if (!etsim_esp()->spi[host].installed) {
        return ESP_ERR_INVALID_STATE;
    }
    const etsim_spi spi = {(uint32_t)config->clock_speed_hz, config->mode,
                           (config->flags & SPI_DEVICE_TXBIT_LSBFIRST) != 0,
                           etsim_esp()->spi[host].clock_pin, etsim_esp()->spi[host].data_pin};
    *device = (spi_device_handle_t)calloc(1, sizeof **device);
    if (*device == NULL) {
        return ESP_ERR_NO_MEM;
    }
    (*device)->config = *config;
    (*device)->spi = spi;
    etsim_esp_take_pin(ETSIM_STB, config->spics_io_num, !(config->flags & SPI_DEVICE_POSITIVE_CS));
    etsim_spi_send(etsim_adapter_board(), &spi, NULL, 0);
    return ESP_OK;
}

static inline esp_err_t spi_bus_remove_device(spi_device_handle_t device) {
    free(device);
    return ESP_OK;
}

static inline void etsim_esp_send_number(spi_device_handle_t device, uint64_t value,
                                         size_t bit_count) {
    for (size_t i = 0; i < bit_count; i++) {
        const size_t place = device->spi.lsb_first ? i : bit_count - 1 - i;
        const uint8_t bit = place < 64 && (value >> place & 1) ? 0xFF : 0;
        etsim_spi_send(etsim_adapter_board(), &device->spi, &bit, 1);
    }
}

/* The chip select stays for a clock on either side, and for as many more as are asked for. */
static inline void etsim_esp_select(spi_device_handle_t device, bool selected) {
    etsim_board *board = etsim_adapter_board();
    const uint64_t clock_ns = ETSIM_S / device->spi.hz;
    etsim_wait(board,
               selected ? ETSIM_ESP_CALL_NS : clock_ns * (device->config.cs_ena_posttrans + 1U));
    etsim_set_pin(board, device->config.spics_io_num,
                  selected == ((device->config.flags & SPI_DEVICE_POSITIVE_CS) != 0));
    etsim_wait(board,
               selected ? clock_ns * (device->config.cs_ena_pretrans + 1U) : ETSIM_ESP_CALL_NS);
}

static inline esp_err_t spi_device_transmit(spi_device_handle_t device,
                                            spi_transaction_t *transaction) {
    if (device == NULL ||
        ((transaction->flags & SPI_TRANS_USE_TXDATA) && transaction->length > 32) ||
        ((transaction->flags & SPI_TRANS_USE_RXDATA) && transaction->rxlength > 32)) {
        return ESP_ERR_INVALID_ARG;
    }
    const bool takes_turns = device->config.flags & SPI_DEVICE_HALFDUPLEX;
    const void *written =
        transaction->flags & SPI_TRANS_USE_TXDATA ? transaction->tx_data : transaction->tx_buffer;
    void *read =
        transaction->flags & SPI_TRANS_USE_RXDATA ? transaction->rx_data : transaction->rx_buffer;
    const size_t read_bits =
        transaction->rxlength != 0 || takes_turns ? transaction->rxlength : transaction->length;
    if (device->config.pre_cb != NULL) {
        device->config.pre_cb(transaction);
    }
    etsim_spi_send(etsim_adapter_board(), &device->spi, NULL, 0);
    etsim_esp_select(device, true);
    etsim_esp_send_number(device, transaction->cmd, device->config.command_bits);
    etsim_esp_send_number(device, transaction->addr, device->config.address_bits);
    etsim_esp_send_number(device, 0,
                          device->config.dummy_bits +
                              (written == NULL && !takes_turns ? transaction->length : 0));
    etsim_spi_send(etsim_adapter_board(), &device->spi, (const uint8_t *)written,
                   written != NULL ? transaction->length : 0);
    if (read != NULL) {
        etsim_esp_send_number(device, UINT64_MAX, takes_turns ? read_bits : 0);
        memset(read, 0xFF,
               read == transaction->rx_data ? sizeof transaction->rx_data : (read_bits + 7) / 8);
    }
    if (!(transaction->flags & SPI_TRANS_CS_KEEP_ACTIVE)) {
        etsim_esp_select(device, false);
    }
    if (device->config.post_cb != NULL) {
        device->config.post_cb(transaction);
    }
    return ESP_OK;
}
#define spi_device_polling_transmit spi_device_transmit

/* A queued transaction is carried out at once. */
static inline esp_err_t spi_device_queue_trans(spi_device_handle_t device,
                                               spi_transaction_t *transaction, TickType_t ticks) {
    const esp_err_t code = spi_device_transmit(device, transaction);
    (void)ticks;
    if (code == ESP_OK) {
        device->done[device->queued++ % ETSIM_ESP_QUEUE_MAX] = transaction;
    }
    return code;
}

static inline esp_err_t spi_device_get_trans_result(spi_device_handle_t device,
                                                    spi_transaction_t **transaction,
                                                    TickType_t ticks) {
    if (device->collected == device->queued) {
        vTaskDelay(ticks);
        return ESP_ERR_TIMEOUT;
    }
    *transaction = device->done[device->collected++ % ETSIM_ESP_QUEUE_MAX];
    return ESP_OK;
}

static inline esp_err_t spi_device_acquire_bus(spi_device_handle_t device, TickType_t ticks) {
    return device != NULL && ticks == portMAX_DELAY ? ESP_OK : ESP_ERR_INVALID_ARG;
}

static inline void spi_device_release_bus(spi_device_handle_t device) {
    (void)device;
}

#endif
