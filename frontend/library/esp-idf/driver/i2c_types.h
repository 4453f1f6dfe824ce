/* What ESP-IDF's two I2C interfaces share. Either port is the board's bus: on any pins, unless
 * --wire names scl or sda. */
#ifndef ETSIM_ESP_IDF_DRIVER_I2C_TYPES_H
#define ETSIM_ESP_IDF_DRIVER_I2C_TYPES_H

#include <driver/gpio.h>
#include <freertos/task.h>

typedef enum { I2C_NUM_0, I2C_NUM_1, I2C_NUM_MAX } i2c_port_t;
typedef int i2c_port_num_t;
typedef enum { I2C_MASTER_WRITE, I2C_MASTER_READ } i2c_rw_t;
typedef enum { I2C_CLK_SRC_DEFAULT, I2C_CLK_SRC_APB } i2c_clock_source_t;
typedef enum { I2C_ADDR_BIT_LEN_7, I2C_ADDR_BIT_LEN_10 } i2c_addr_bit_len_t;

#endif
